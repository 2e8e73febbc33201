# From text to atoms.

cdef extern from "cagecore/io/lines.hpp" namespace "cagecore" nogil:
    cdef struct LineCount:
        size_t lines, bytes

    LineCount c_count_lines "cagecore::count_lines"(
        Run&, string_view, size_t
    ) except +raise_error

cdef extern from "cagecore/io/file.hpp" namespace "cagecore" nogil:
    size_t c_read_at "cagecore::read_at"(Run&, int, int64_t, char*, size_t) except +raise_error

cdef extern from "cagecore/io/atom_lines.hpp" namespace "cagecore" nogil:
    cdef cppclass SerialRun:
        pass

    cdef cppclass AtomTable:
        Array[Vec3] positions
        Array[Index] labels, molecules
        Array[int32_t] residues
        Array[int64_t] ids
        Array[SerialRun] serials

    const int32_t least_number
    Array[int64_t] starts_of_runs "cagecore::serial_starts"(Array[SerialRun]&) except +raise_error
    Array[int64_t] starts_of_ids "cagecore::serial_starts"(
        Span[int64_t], Span[Index]
    ) except +raise_error

    cdef cppclass CAtomScanner "cagecore::AtomScanner":
        void scan(Run&, string_view, const string&, size_t, size_t) except +raise_error
        AtomTable take(Run&) except +raise_error
        const vector[string]& labels()

cdef extern from "cagecore/io/runs.hpp" namespace "cagecore" nogil:
    Array[int64_t] c_runs_of_steps "cagecore::runs_of_steps"(Span[int64_t]) except +raise_error

LEAST_NUMBER = least_number


def runs_of_steps(numbers):
    """(2, n): each step from one number to the next, and how often it is taken in a row."""
    cdef Span[int64_t] given = wholes_in(numbers)
    cdef Array[int64_t] runs
    with nogil:
        runs = c_runs_of_steps(given)
    return as_array(hand_over(runs)).reshape(-1, 2).T


def serial_starts(ids, order=None):
    """For each run of ids that rise by one: its first atom, and that atom's id."""
    cdef Span[int64_t] numbers = wholes_in(ids)
    cdef Span[Index] places = indices_in(order)
    cdef Array[int64_t] starts
    with nogil:
        starts = starts_of_ids(numbers, places)
    return as_array(hand_over(starts)).reshape(-1, 2)


def read_at(int descriptor, int64_t offset, uint8_t[::1] buffer not None, int threads):
    cdef Call call = Call(threads)
    cdef size_t size = buffer.shape[0]
    with nogil:
        size = c_read_at(deref(call.run), descriptor, offset, <char*>&buffer[0], size)
    return size


def count_lines(text, size_t most, int threads):
    cdef string_view view = text_in(text)
    cdef Call call = Call(threads)
    cdef LineCount count
    with nogil:
        count = c_count_lines(deref(call.run), view, most)
    return count.lines, count.bytes


cdef class AtomScanner:
    cdef CAtomScanner scanner

    def scan(self, text, string layout, size_t first_line, size_t expected, int threads):
        cdef string_view view = text_in(text)
        cdef Call call = Call(threads)
        with nogil:
            self.scanner.scan(deref(call.run), view, layout, first_line, expected)

    def take(self, int threads):
        cdef Call call = Call(threads)
        cdef AtomTable table
        with nogil:
            table = self.scanner.take(deref(call.run))
        cdef Array[int64_t] starts = starts_of_runs(table.serials)
        return (as_points(table.positions), as_indices(table.labels),
                as_indices(table.molecules), as_array(hand_over(table.ids)),
                as_array(hand_over(table.residues)), as_array(hand_over(starts)).reshape(-1, 2))

    def labels(self, size_t start):
        cdef size_t i
        return [self.scanner.labels()[i] for i in range(start, self.scanner.labels().size())]
