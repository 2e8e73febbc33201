# A frame's record as a dictionary.

cdef extern from "cagecore/measures/record.hpp" namespace "cagecore" nogil:
    const uint8_t count_kind "uint8_t(cagecore::ValueKind::count)"
    const uint8_t list_kind "uint8_t(cagecore::ValueKind::list)"
    const uint8_t object_kind "uint8_t(cagecore::ValueKind::object)"
    const uint8_t empty_list_kind "uint8_t(cagecore::ValueKind::empty_list)"


def make_record(list places, const uint8_t[::1] kinds, const double[::1] values):
    """Each value has a kind, and a place: the keys that lead to its object, and its own key."""
    if not len(places) == kinds.shape[0] == values.shape[0]:
        raise DamagedError("the columns of its records do not fit together")
    return record_of(places, &kinds[0], &values[0])


cdef dict record_of(list places, const uint8_t* kinds, const double* values):
    cdef dict record = {}, parent = record
    cdef uint8_t kind
    cdef size_t i
    parent_path = ()
    for i in range(len(places)):
        path, key = places[i]
        kind = kinds[i]
        if path != parent_path:
            parent, parent_path = record, path
            for name in path:
                parent = parent.setdefault(name, {})
        value = values[i] if values[i] == values[i] else None
        if kind == list_kind:
            parent.setdefault(key, []).append(value)
        elif kind == object_kind:
            parent[key] = {}
        elif kind == empty_list_kind:
            parent[key] = []
        else:
            parent[key] = int(value) if kind == count_kind and value is not None else value
    return record


cdef extern from "cagecore/pipeline/small_values.hpp" namespace "cagecore" nogil:
    cdef cppclass SplitValues:
        void split(Span[double]) except +raise_error
        Array[double] join() except +raise_error


cdef extern from "cagecore/io/narrowing.hpp" namespace "cagecore" nogil:
    cdef struct WholeField:
        size_t offset, length, size
        bool is_signed

    Array[uint8_t] c_bytes_needed "cagecore::bytes_needed"(
        string_view, size_t, const Array[WholeField]&
    ) except +raise_error


def bytes_needed(array, list fields not None):
    """`array` is flat and contiguous, and `fields` have the members of WholeField."""
    cdef string_view rows = text_in(array.view("u1"))
    cdef size_t row_size = array.itemsize
    cdef Array[WholeField] given
    cdef Array[uint8_t] needed
    for offset, length, size, is_signed in fields:
        given.push_back(WholeField(offset, length, size, is_signed))
    with nogil:
        needed = c_bytes_needed(rows, row_size, given)
    return (<const char*>needed.data())[:needed.size()]


def split_values(values):
    """The two arrays in which a folder stores the values of records."""
    cdef SplitValues parts
    cdef Span[double] given = doubles_in(values)
    with nogil:
        parts.split(given)
    return as_arrays(take_arrays(parts))


def join_values(arrays):
    cdef SplitValues parts
    cdef Given given = given_for(take_arrays(parts), arrays)
    cdef Array[double] values
    with nogil:
        load_arrays(parts, given.buffers)
        values = parts.join()
    return as_array(hand_over(values))
