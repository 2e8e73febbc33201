# From text to atoms, and from atoms to molecules.

cdef extern from "cagecore/text/lines.hpp" namespace "cagecore" nogil:
    cdef struct LineCount:
        size_t lines, bytes

    LineCount c_count_lines "cagecore::count_lines"(
        Run&, string_view, size_t
    ) except +raise_error

cdef extern from "cagecore/text/file.hpp" namespace "cagecore" nogil:
    size_t c_read_at "cagecore::read_at"(Run&, int, int64_t, char*, size_t) except +raise_error

cdef extern from "cagecore/text/xtc.hpp" namespace "cagecore" nogil:
    cdef cppclass XtcPacking:
        float precision
        int lowest[3]
        int highest[3]
        int small_bits

    Array[Vec3] c_decode_xtc "cagecore::decode_xtc"(
        string_view, size_t, const XtcPacking&
    ) except +raise_error

cdef extern from "cagecore/text/atom_lines.hpp" namespace "cagecore" nogil:
    cdef cppclass AtomTable:
        Array[Vec3] positions
        Array[Index] labels, molecules
        Array[int64_t] ids

    cdef cppclass CAtomScanner "cagecore::AtomScanner":
        void scan(Run&, string_view, const string&, size_t, size_t) except +raise_error
        AtomTable take(Run&) except +raise_error
        const vector[string]& labels()

cdef extern from "cagecore/geometry/molecules.hpp" namespace "cagecore" nogil:
    cdef cppclass Waters:
        Array[Vec3] oxygens, hydrogens
        size_t n_broken

    cdef cppclass Molecules:
        Array[Vec3] atoms, centres

    cdef cppclass Contacts:
        Array[Index] source "from", to
        Array[Vec3] vectors

    vector[size_t] c_count_labels "cagecore::count_labels"(
        Run&, Span[Index], size_t
    ) except +raise_error
    Array[Index] c_select_atoms "cagecore::select_atoms"(
        Run&, Span[Index], Span[uint8_t]
    ) except +raise_error
    bool c_all_within "cagecore::all_within"(Run&, Span[double], double) except +raise_error
    Waters c_gather_waters "cagecore::gather_waters"(
        Run&, Span[Vec3], Span[Index], Span[Index], const CBox&, double
    ) except +raise_error
    Molecules c_gather_molecules "cagecore::gather_molecules"(
        Run&, Span[Vec3], Span[Index], Span[Index], const CBox&
    ) except +raise_error
    Contacts c_find_contacts "cagecore::find_contacts"(
        Run&, Span[Vec3], const CBox&, double
    ) except +raise_error
    Array[Index] c_find_components "cagecore::find_components"(
        size_t, Span[Index], Span[Index]
    ) except +raise_error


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


def decode_xtc(bits, size_t n_atoms, float precision, limits, int small_bits):
    cdef string_view view = text_in(bits)
    cdef XtcPacking packing
    packing.precision, packing.small_bits = precision, small_bits
    cdef int axis
    for axis in range(3):
        packing.lowest[axis], packing.highest[axis] = limits[axis], limits[3 + axis]
    cdef Array[Vec3] points
    with nogil:
        points = c_decode_xtc(view, n_atoms, packing)
    return as_points(points)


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
        return (as_points(table.positions), as_indices(table.labels),
                as_indices(table.molecules), as_array(hand_over(table.ids), "i8"))

    def labels(self, size_t start):
        cdef size_t i
        return [self.scanner.labels()[i] for i in range(start, self.scanner.labels().size())]


def count_labels(label_of, size_t n_labels, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Call call = Call(threads)
    cdef vector[size_t] counts
    with nogil:
        counts = c_count_labels(deref(call.run), labels, n_labels)
    return counts


def select_atoms(label_of, bytes wanted not None, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Span[uint8_t] flags = Span[uint8_t](<const uint8_t*>wanted, len(wanted))
    cdef Call call = Call(threads)
    cdef Array[Index] atoms
    with nogil:
        atoms = c_select_atoms(deref(call.run), labels, flags)
    return as_indices(atoms)


def all_within(const double[::1] numbers not None, double limit, int threads):
    if numbers.shape[0] == 0:
        return True
    cdef Span[double] span = Span[double](&numbers[0], numbers.shape[0])
    cdef Call call = Call(threads)
    cdef bool within
    with nogil:
        within = c_all_within(deref(call.run), span, limit)
    return within


def gather_waters(atoms, oxygens, hydrogens, Box box not None, double longest,
                  int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Span[Index] o = indices_in(oxygens), h = indices_in(hydrogens)
    cdef Call call = Call(threads)
    cdef Waters waters
    with nogil:
        waters = c_gather_waters(deref(call.run), points, o, h, box.box, longest)
    return as_points(waters.oxygens), as_points(waters.hydrogens), waters.n_broken


def gather_molecules(atoms, members, offsets, Box box not None, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Span[Index] chosen = indices_in(members), starts = indices_in(offsets)
    cdef Call call = Call(threads)
    cdef Molecules molecules
    with nogil:
        molecules = c_gather_molecules(deref(call.run), points, chosen, starts, box.box)
    return as_points(molecules.atoms), as_points(molecules.centres)


def find_contacts(atoms, Box box not None, double reach, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Call call = Call(threads)
    cdef Contacts contacts
    with nogil:
        contacts = c_find_contacts(deref(call.run), points, box.box, reach)
    return as_indices(contacts.source), as_indices(contacts.to), as_points(contacts.vectors)


def find_components(size_t count, first, second):
    cdef Span[Index] a = indices_in(first), b = indices_in(second)
    cdef Array[Index] components
    with nogil:
        components = c_find_components(count, a, b)
    return as_indices(components)
