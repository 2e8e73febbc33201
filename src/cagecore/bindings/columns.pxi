# Columns of cages, guests and waters. Each crosses as its values and the names of its classes.

cdef extern from "cagecore/measures/column.hpp" namespace "cagecore" nogil:
    cdef cppclass Column:
        string key
        Array[double] values
        vector[string] names

    cdef cppclass Columns:
        cpp_list[Column] each


cdef tuple as_column(Column& column):
    return as_array(hand_over(column.values)), as_names(column.names)


cdef dict as_columns(Columns& columns):
    """Takes their values."""
    found = {}
    entry = columns.each.begin()
    while entry != columns.each.end():
        found[deref(entry).key.decode()] = as_column(deref(entry))
        preincrement(entry)
    return found


cdef Column column_in(str key, tuple given) except *:
    cdef Column column
    values = numpy.ascontiguousarray(given[0], "f8")
    cdef Span[double] numbers = doubles_in(values)
    column.key, column.names = key.encode(), strings_in(given[1])
    column.values.assign(numbers.begin(), numbers.end())
    return move(column)


cdef vector[string] strings_in(words) except *:
    return [word.encode() for word in words]


cdef map[string, double] options_in(dict options) except *:
    return {name.encode(): value for name, value in options.items()}
