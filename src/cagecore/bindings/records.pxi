# A frame's record as a dictionary.

cdef extern from "cagecore/measures/record.hpp" namespace "cagecore" nogil:
    const uint8_t count_kind "uint8_t(cagecore::ValueKind::count)"
    const uint8_t list_kind "uint8_t(cagecore::ValueKind::list)"
    const uint8_t object_kind "uint8_t(cagecore::ValueKind::object)"
    const uint8_t empty_list_kind "uint8_t(cagecore::ValueKind::empty_list)"


def make_record(places, const Index[::1] columns, const uint8_t[::1] kinds,
                const double[::1] values):
    """`places` gives for a column the keys that lead to its object, and its own key."""
    return record_of(places, indices_in(columns), &kinds[0], kinds.shape[0], doubles_in(values))


cdef dict record_of(places, Span[Index] columns, const uint8_t* kinds, size_t n_columns,
                    Span[double] values):
    cdef dict record = {}, parent = record
    cdef uint8_t kind
    cdef size_t i
    parent_path = ()
    for i in range(min(columns.size(), values.size())):
        if columns[i] >= n_columns:
            raise DamagedError("the columns of its records do not fit together")
        path, key = places[columns[i]]
        kind = kinds[columns[i]]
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
