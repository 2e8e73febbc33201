# Cages laid out for viewers, and tables as text.

cdef extern from "cagecore/cages/drawing.hpp" namespace "cagecore" nogil:
    cdef cppclass Drawing:
        Array[Index] waters, cage_of, edges
        Array[Vec3] positions

    Drawing c_draw_cages "cagecore::draw_cages"(
        Run&, const CCages&, Span[Index], Span[Vec3], const CFrame&
    ) except +raise_error

cdef extern from "cagecore/measures/placing.hpp" namespace "cagecore" nogil:
    Array[Vec3] c_place_clusters "cagecore::place_clusters"(
        Run&, CCageTable&, Span[Index], Vec3, bool
    ) except +raise_error

cdef extern from "cagecore/cages/polyhedra.hpp" namespace "cagecore" nogil:
    cdef cppclass Polyhedra:
        Array[Vec3] points
        Ragged[Index] faces
        Array[int64_t] cage_of_face, following, triangles
        Array[Index] edges
        Array[uint8_t] are_edges

    Polyhedra c_lay_out_polyhedra "cagecore::lay_out_polyhedra"(
        const CageList&, Span[Index], Span[Vec3], const CFrame&
    ) except +raise_error
    Array[Index] c_find_layers "cagecore::find_layers"(
        const CageList&, size_t, size_t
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


def place_clusters(CageTable cages not None, chosen, corner, bool are_linked, int threads):
    cdef Span[Index] numbers = indices_in(chosen)
    cdef Vec3 start = Vec3(corner[0], corner[1], corner[2])
    cdef Call call = Call(threads)
    cdef Array[Vec3] moves
    with cages.located().lock, nogil:
        moves = c_place_clusters(deref(call.run), deref(cages.table), numbers, start, are_linked)
    return as_points(moves)


def lay_out_polyhedra(CageTable cages not None, chosen, moves, int threads):
    """The members of the core's Polyhedra, in their order."""
    cdef Span[Index] numbers = indices_in(chosen)
    cdef Span[Vec3] vectors = points_in(moves)
    cdef const CFrame* frame = &cages.located().frame
    cdef Call call = Call(threads)
    cdef Polyhedra laid
    with cages.lock, nogil:
        laid = c_lay_out_polyhedra(deref(cages.table).listing(deref(call.run)), numbers, vectors,
                                   deref(frame))
    return (as_points(laid.points), as_rows(laid.faces), as_array(hand_over(laid.cage_of_face)),
            as_array(hand_over(laid.following)), as_indices(laid.edges).reshape(-1, 2),
            as_array(hand_over(laid.triangles)).reshape(-1, 3),
            as_array(hand_over(laid.are_edges)).view("?").reshape(-1, 3))


def find_layers(CageTable cages not None, size_t cage, size_t face):
    cdef Call call = Call(1)
    cdef Array[Index] layers
    with cages.lock, nogil:
        layers = c_find_layers(deref(cages.table).listing(deref(call.run)), cage, face)
    return as_indices(layers)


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
