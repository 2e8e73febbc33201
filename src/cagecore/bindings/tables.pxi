# From records to the rows and the sums of tables.

cdef extern from "cagecore/tables/record_index.hpp" namespace "cagecore" nogil:
    cdef cppclass RecordView:
        string_view pointers
        size_t width
        Span[uint8_t] kinds
        Span[Index] offsets, columns
        Span[double] values

    cdef cppclass CRecordIndex "cagecore::RecordIndex":
        CRecordIndex(RecordView) except +raise_error
        Text pointer(Index)
        Array[int64_t] cells(string) except +raise_error
        Array[double] values(string, double) except +raise_error
        Array[Index] columns_from(string) except +raise_error
        double total(Index)

cdef extern from "cagecore/tables/frame_table.hpp" namespace "cagecore" nogil:
    cdef cppclass CFrameTable "cagecore::FrameTable":
        CFrameTable(vector[string], map[string, string]) except +raise_error
        void learn(const CRecordIndex&) except +raise_error
        RecordColumns pick(const CRecordIndex&) except +raise_error
        void settle() except +raise_error
        vector[string] pointers() except +raise_error
        Array[uint8_t] are_real() except +raise_error
        Array[double] fill(const CRecordIndex&, Span[uint8_t]) except +raise_error
        Array[char] format(const CRecordIndex&, Span[uint8_t]) except +raise_error

cdef extern from "cagecore/tables/type_sums.hpp" namespace "cagecore" nogil:
    cdef cppclass TypeKey:
        string head, tail
        bool is_mean

    cdef cppclass CTypeSums "cagecore::TypeSums":
        CTypeSums()
        CTypeSums(vector[TypeKey], size_t, size_t) except +raise_error
        void add(const CRecordIndex&) except +raise_error

cdef extern from "cagecore/tables/row_counts.hpp" namespace "cagecore" nogil:
    cdef cppclass CRowCounts "cagecore::RowCounts":
        void add(Span[int64_t], size_t, Span[double]) except +raise_error


cdef class RowCounts:
    cdef CRowCounts counts

    def add(self, columns, times=None):
        table = numpy.array(columns, numpy.int64)
        self.counts.add(wholes_in(table.ravel()), max(len(table), 1), doubles_in(times))

    def result(self):
        """Each row, with its count and the sum of its times."""
        rows, counts, times = as_arrays(copy_arrays(self.counts)).values()
        rows = rows.reshape(len(counts), -1) if len(counts) else rows
        return list(zip(rows.tolist(), counts.tolist(), times.tolist()))


cdef class RecordIndex:
    cdef unique_ptr[CRecordIndex] index
    cdef tuple arrays  # which it refers to

    def __cinit__(self, pointers, bytes kinds not None, offsets, columns, values):
        cdef RecordView view
        self.arrays = pointers, kinds, offsets, columns, values
        view.pointers, view.width = text_in(pointers.view("u1")), max(pointers.itemsize, 1)
        view.offsets, view.columns = indices_in(offsets), indices_in(columns)
        view.kinds, view.values = bytes_in(kinds), doubles_in(values)
        with nogil:
            self.index.reset(new CRecordIndex(view))

    def cells(self, bytes pointer not None):
        cdef Array[int64_t] cells = deref(self.index).cells(pointer)
        return as_array(hand_over(cells))

    def values(self, bytes pointer not None, double absent):
        cdef Array[double] values = deref(self.index).values(pointer, absent)
        return as_array(hand_over(values))

    def totals(self, bytes head not None):
        """The positive sums of the columns whose pointers begin so, by the rest of each."""
        cdef Array[Index] columns = deref(self.index).columns_from(head)
        cdef size_t i, start = len(head)
        cdef Text pointer
        cdef double total
        totals = {}
        for i in range(columns.size()):
            total = deref(self.index).total(columns[i])
            pointer = deref(self.index).pointer(columns[i])
            if total > 0:
                totals[pointer.data()[start:pointer.size()].decode(errors="replace")] = int(total)
        return totals


cdef class FrameTable:
    cdef unique_ptr[CFrameTable] table

    def __cinit__(self, list tops not None, dict null_objects not None):
        self.table.reset(new CFrameTable(tops, null_objects))

    def learn(self, RecordIndex some not None):
        deref(self.table).learn(deref(some.index))

    def pick(self, RecordIndex some not None):
        cdef RecordColumns own = deref(self.table).pick(deref(some.index))
        return as_arrays(take_arrays(own))

    def settle(self):
        """The pointer of each column, and whether it has real numbers."""
        deref(self.table).settle()
        cdef Array[uint8_t] are_real = deref(self.table).are_real()
        return deref(self.table).pointers(), as_array(hand_over(are_real))

    def fill(self, RecordIndex some not None, bytes unknown not None):
        cdef Array[double] rows = deref(self.table).fill(deref(some.index), bytes_in(unknown))
        return as_array(hand_over(rows))

    def format(self, RecordIndex some not None, bytes unknown not None):
        cdef Span[uint8_t] flags = bytes_in(unknown)
        cdef Array[char] text
        with nogil:
            text = deref(self.table).format(deref(some.index), flags)
        return as_array(hand_over(text)).view("u1").data


cdef class TypeSums:
    cdef CTypeSums sums

    def __cinit__(self, list keys not None, size_t n_frames, size_t n_blocks):
        cdef vector[TypeKey] given = vector[TypeKey](len(keys))
        cdef size_t i
        for i in range(given.size()):
            given[i].head, given[i].tail, given[i].is_mean = keys[i]
        self.sums = CTypeSums(given, n_frames, n_blocks)

    def add(self, RecordIndex some not None):
        with nogil:
            self.sums.add(deref(some.index))

    def result(self):
        return as_arrays(copy_arrays(self.sums))
