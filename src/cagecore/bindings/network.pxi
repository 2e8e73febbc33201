# Bonds, rings and cups. Each class holds a finished stage, which nothing can change.

cdef extern from "cagecore/network/bonds.hpp" namespace "cagecore" nogil:
    cdef cppclass CBonds "cagecore::Bonds":
        size_t size() const

    CBonds c_bonds_from_pairs "cagecore::bonds_from_pairs"(
        Run&, Span[int64_t], size_t, Span[Vec3], const CBox&
    ) except +raise_error

cdef extern from "cagecore/network/rings.hpp" namespace "cagecore" nogil:
    cdef cppclass CRings "cagecore::Rings":
        Array[uint8_t] has_chord
        size_t size() const
        Array[size_t] counts(Run&) except +raise_error
        void drop_darts() except +raise_error

cdef extern from "cagecore/network/network.hpp" namespace "cagecore" nogil:
    cdef struct RingFilter:
        double pentagon_diagonal, hexagon_diagonal, theta, deviation

    cdef struct NetworkOptions:
        double angle, block_size
        int min_ring, max_ring
        bool chords, filtered
        RingFilter filter

    shared_ptr[const CBonds] find_hydrogen_bonds(
        Run&, Neighbours&, const CAdditiveAtoms&, const NetworkOptions&
    ) except +raise_error
    CRings find_filtered_rings(
        Run&, shared_ptr[const CBonds], const NetworkOptions&
    ) except +raise_error
    CRings c_filter_rings "cagecore::filter_rings"(
        Run&, const CRings&, const RingFilter&
    ) except +raise_error

cdef extern from "cagecore/finders/ico/cups.hpp" namespace "cagecore" nogil:
    Ragged[Index] c_find_cups "cagecore::find_cups"(Run&, const CRings&, int) except +raise_error

cdef extern from "cagecore/network/listing.hpp" namespace "cagecore" nogil:
    cdef cppclass BondList:
        Array[Index] pairs
        Array[Vec3] vectors

    cdef cppclass RingGeometry:
        Array[Vec3] points, centres, normals

    RingGeometry list_ring_geometry(Run&, const CRings&) except +raise_error
    BondList list_bonds(Run&, const CBonds&, bool) except +raise_error
    Ragged[Index] list_rings(Run&, const CRings&) except +raise_error

cdef extern from "cagecore/measures/shape.hpp" namespace "cagecore" nogil:
    Array[double] ring_deviations(Run&, const CRings&) except +raise_error
    double planar_fraction(Run&, const CRings&) except +raise_error


cdef class Bonds:
    cdef shared_ptr[const CBonds] bonds

    def __len__(self):
        return deref(self.bonds).size()

    def listing(self, bool with_vectors, int threads):
        cdef Call call = Call(threads)
        cdef BondList listed
        with nogil:
            listed = list_bonds(deref(call.run), deref(self.bonds), with_vectors)
        return as_indices(listed.pairs).reshape(-1, 2), as_points(listed.vectors)


def find_bonds(Frame frame not None, AdditiveAtoms additives, NetworkOptions options, int threads):
    cdef CAdditiveAtoms atoms = additives_in(additives, frame)
    cdef Call call = Call(threads)
    cdef Bonds found = Bonds()
    with frame.lock, nogil:
        found.bonds = find_hydrogen_bonds(deref(call.run), deref(frame.neighbours), atoms, options)
    return found


def bonds_from_pairs(const int64_t[:, ::1] pairs not None, size_t n_waters, oxygens,
                     Box box not None):
    cdef Span[Vec3] o = points_in(oxygens)
    if pairs.shape[1] != 2 or (o.size() != 0 and o.size() != n_waters):
        raise CagefindError("bonds are pairs of indices of the frame's waters")
    cdef Span[int64_t] ends
    if pairs.shape[0]:
        ends = Span[int64_t](&pairs[0, 0], 2 * pairs.shape[0])
    cdef Call call = Call(1)
    cdef CBonds bonds
    with nogil:
        bonds = c_bonds_from_pairs(deref(call.run), ends, n_waters, o, box.box)
    cdef Bonds found = Bonds()
    found.bonds = <shared_ptr[const CBonds]>share(bonds)
    return found


cdef class Rings:
    cdef CRings rings

    def __len__(self):
        return self.rings.size()

    def drop_darts(self):
        self.rings.drop_darts()

    def counts(self, int threads):
        cdef Call call = Call(threads)
        cdef Array[size_t] counts
        with nogil:
            counts = self.rings.counts(deref(call.run))
        return [counts[i] for i in range(counts.size())]

    def listing(self, int threads):
        cdef Call call = Call(threads)
        cdef Ragged[Index] listed
        cdef Array[uint8_t] has_chord = self.rings.has_chord
        with nogil:
            listed = list_rings(deref(call.run), self.rings)
        return (as_indices(listed.offsets), as_indices(listed.values),
                as_array(hand_over(has_chord)).view("?"))

    def geometry(self, int threads):
        cdef Call call = Call(threads)
        cdef RingGeometry listed
        with nogil:
            listed = list_ring_geometry(deref(call.run), self.rings)
        return as_points(listed.points), as_points(listed.centres), as_points(listed.normals)

    def deviations(self, int threads):
        cdef Call call = Call(threads)
        cdef Array[double] deviations
        with nogil:
            deviations = ring_deviations(deref(call.run), self.rings)
        return as_array(hand_over(deviations))

    def planar_fraction(self, int threads):
        cdef Call call = Call(threads)
        cdef double fraction
        with nogil:
            fraction = planar_fraction(deref(call.run), self.rings)
        return fraction


def find_rings(Bonds bonds not None, NetworkOptions options, int threads):
    cdef Call call = Call(threads)
    cdef Rings found = Rings()
    with nogil:
        found.rings = find_filtered_rings(deref(call.run), bonds.bonds, options)
    return found


def filter_rings(Rings rings not None, RingFilter limits, int threads):
    cdef Call call = Call(threads)
    cdef Rings kept = Rings()
    with nogil:
        kept.rings = c_filter_rings(deref(call.run), rings.rings, limits)
    return kept


def find_cups(Rings rings not None, int chords, int threads):
    cdef Call call = Call(threads)
    cdef Ragged[Index] cups
    with nogil:
        cups = c_find_cups(deref(call.run), rings.rings, chords)
    return as_rows(cups)
