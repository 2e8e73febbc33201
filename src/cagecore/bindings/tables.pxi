# From records to the rows and the sums of tables.

cdef extern from "cagecore/tables/frame_table.hpp" namespace "cagecore" nogil:
    cdef cppclass CFrameTable "cagecore::FrameTable":
        CFrameTable(vector[string], map[string, string]) except +raise_error
        void learn(const RecordColumns&) except +raise_error
        RecordColumns pick(const RecordColumns&) except +raise_error
        void settle() except +raise_error
        vector[string] pointers() except +raise_error
        Array[uint8_t] are_real() except +raise_error
        Array[double] fill(const RecordColumns&, Span[uint8_t]) except +raise_error
        Array[char] format(const RecordColumns&, Span[uint8_t]) except +raise_error

cdef extern from "cagecore/tables/type_sums.hpp" namespace "cagecore" nogil:
    cdef cppclass TypeKey:
        string head, tail
        bool is_mean

    cdef cppclass CTypeSums "cagecore::TypeSums":
        CTypeSums()
        CTypeSums(vector[TypeKey], size_t, size_t) except +raise_error
        void add(const RecordColumns&) except +raise_error


cdef class Records:
    cdef RecordColumns records

    def __init__(self, arrays):
        self.records = records_in(arrays)


cdef class FrameTable:
    cdef unique_ptr[CFrameTable] table

    def __cinit__(self, list tops not None, dict null_objects not None):
        self.table.reset(new CFrameTable(tops, null_objects))

    def learn(self, Records some not None):
        with nogil:
            deref(self.table).learn(some.records)

    def pick(self, Records some not None):
        cdef Records own = Records.__new__(Records)
        own.records = deref(self.table).pick(some.records)
        return own

    def settle(self):
        """The pointer of each column, and whether it has real numbers."""
        deref(self.table).settle()
        cdef Array[uint8_t] are_real = deref(self.table).are_real()
        return deref(self.table).pointers(), as_array(hand_over(are_real))

    def fill(self, Records some not None, bytes unknown not None):
        cdef Array[double] rows = deref(self.table).fill(some.records, bytes_in(unknown))
        return as_array(hand_over(rows))

    def format(self, Records some not None, bytes unknown not None):
        cdef Span[uint8_t] flags = bytes_in(unknown)
        cdef Array[char] text
        with nogil:
            text = deref(self.table).format(some.records, flags)
        return as_array(hand_over(text)).view("u1").data


cdef class TypeSums:
    cdef CTypeSums sums

    def __cinit__(self, list keys not None, size_t n_frames, size_t n_blocks):
        cdef vector[TypeKey] given = vector[TypeKey](len(keys))
        cdef size_t i
        for i in range(given.size()):
            given[i].head, given[i].tail, given[i].is_mean = keys[i]
        self.sums = CTypeSums(given, n_frames, n_blocks)

    def add(self, Records some not None):
        with nogil:
            self.sums.add(some.records)

    def result(self):
        return as_arrays(copy_arrays(self.sums))
