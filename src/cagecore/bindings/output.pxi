# Cages laid out for viewers, and tables as text.

cdef extern from "cagecore/cages/drawing.hpp" namespace "cagecore" nogil:
    cdef cppclass Drawing:
        Array[Index] waters, cage_of, edges
        Array[Vec3] positions

    Drawing c_draw_cages "cagecore::draw_cages"(
        Run&, const CCages&, Span[Index], Span[Vec3], const CFrame&
    ) except +raise_error

cdef extern from "cagecore/measures/clusters.hpp" namespace "cagecore" nogil:
    cdef cppclass WholeClusters:
        Array[Index] cluster_of
        Array[Vec3] centres

    WholeClusters c_join_clusters "cagecore::join_clusters"(
        Run&, CCageTable&, Span[uint8_t]
    ) except +raise_error

cdef extern from "cagecore/parallel/sort.hpp" namespace "cagecore" nogil:
    Array[Index] c_distinct_pairs "cagecore::distinct_pairs"(Run&, Span[Index]) except +raise_error

cdef extern from "cagecore/io/rows.hpp" namespace "cagecore" nogil:
    cdef cppclass Field:
        string before
        char kind
        int width, precision
        const char* values
        ptrdiff_t stride
        size_t item_size

    Array[char] c_format_rows "cagecore::format_rows"(
        const vector[Field]&, string_view, size_t
    ) except +raise_error


def draw_cages(CageTable cages not None, chosen, moves, int threads):
    cdef Span[Index] numbers = indices_in(chosen)
    cdef Span[Vec3] vectors = points_in(moves)
    cdef const CFrame* frame = &cages.located().frame
    cdef Call call = Call(threads)
    cdef Drawing drawing
    with nogil:
        drawing = c_draw_cages(deref(call.run), deref(cages.table).cages, numbers, vectors,
                               deref(frame))
    return (as_indices(drawing.waters), as_points(drawing.positions),
            as_indices(drawing.cage_of), as_indices(drawing.edges).reshape(-1, 2))


def join_clusters(CageTable cages not None, bytes chosen, int threads):
    """For each cage, its cluster among the chosen and its centre with that cluster whole."""
    cdef Span[uint8_t] flags = bytes_in(chosen)
    cdef Call call = Call(threads)
    cdef WholeClusters whole
    with cages.located().lock, nogil:
        whole = c_join_clusters(deref(call.run), deref(cages.table), flags)
    return as_indices(whole.cluster_of), as_points(whole.centres)


def distinct_pairs(ends, int threads):
    cdef Span[Index] given = indices_in(ends)
    cdef Call call = Call(threads)
    cdef Array[Index] pairs
    with nogil:
        pairs = c_distinct_pairs(deref(call.run), given)
    return as_indices(pairs).reshape(-1, 2)


def format_rows(list fields not None, list tables not None, bytes ending not None,
                Py_ssize_t n_rows):
    """The tables have the fields' columns, each value as bytes. One row stands for all."""
    cdef vector[Field] table
    cdef Field field
    cdef const uint8_t[:, :, :] values
    cdef Py_ssize_t column
    for values in tables:
        for column in range(values.shape[1]):
            if table.size() == len(fields) or values.shape[0] not in (1, n_rows):
                raise CagefindError("a column does not fit its table")
            field.before, field.kind, field.width, field.precision = fields[table.size()]
            field.values, field.item_size = <const char*>&values[0, column, 0], values.shape[2]
            field.stride = 0 if values.shape[0] == 1 else values.strides[0]
            if field.kind != ord("s") and field.item_size != 8:
                raise CagefindError("numbers are formatted from 64 bits")
            table.push_back(field)
    if table.size() != len(fields):
        raise CagefindError("a table lacks a column")
    cdef string_view last = text_in(ending)
    cdef Array[char] text
    with nogil:
        text = c_format_rows(table, last, n_rows)
    return as_array(hand_over(text)).view("u1").data
