# Bonds, rings and cups. Each class holds a finished stage, which nothing can change.

cdef extern from "cagecore/network/bonds.hpp" namespace "cagecore" nogil:
    cdef cppclass CBonds "cagecore::Bonds":
        size_t size() const

    CBonds c_find_bonds "cagecore::find_bonds"(
        Run&, Span[Vec3], Span[Vec3], const CBox&, double, double, double
    ) except +raise_error
    CBonds c_bonds_from_pairs "cagecore::bonds_from_pairs"(
        Run&, Span[int64_t], size_t, Span[Vec3], const CBox&, Index
    ) except +raise_error

cdef extern from "cagecore/network/additives.hpp" namespace "cagecore" nogil:
    cdef cppclass Additives:
        Span[Vec3] atoms
        Span[Index] offsets, roles

    Array[int64_t] c_find_additive_bonds "cagecore::find_additive_bonds"(
        Run&, Span[Vec3], Span[Vec3], const Additives&, const CBox&, double, double
    ) except +raise_error

cdef extern from "cagecore/network/rings.hpp" namespace "cagecore" nogil:
    cdef cppclass CRings "cagecore::Rings":
        Array[uint8_t] has_chord
        size_t size() const
        vector[size_t] counts(Run&) except +raise_error

    CRings c_find_rings "cagecore::find_rings"(
        Run&, shared_ptr[const CBonds], int, int, bool
    ) except +raise_error

cdef extern from "cagecore/network/ring_filter.hpp" namespace "cagecore" nogil:
    cdef cppclass RingFilter:
        double pentagon_diagonal, hexagon_diagonal, theta, deviation

    CRings c_filter_rings "cagecore::filter_rings"(
        Run&, const CRings&, const RingFilter&
    ) except +raise_error

cdef extern from "cagecore/finders/ico/cups.hpp" namespace "cagecore" nogil:
    Ragged[Index] c_find_cups "cagecore::find_cups"(Run&, const CRings&, int) except +raise_error

cdef extern from "cagecore/cages/listing.hpp" namespace "cagecore" nogil:
    cdef cppclass BondList:
        Array[Index] pairs
        Array[Vec3] vectors

    cdef cppclass RingGeometry:
        Array[Vec3] points, centres, normals

    RingGeometry list_ring_geometry(Run&, const CRings&) except +raise_error
    BondList list_bonds(Run&, const CBonds&) except +raise_error
    Ragged[Index] list_rings(Run&, const CRings&) except +raise_error


cdef class Bonds:
    cdef shared_ptr[const CBonds] bonds

    def __len__(self):
        return deref(self.bonds).size()

    def listing(self, int threads):
        cdef Call call = Call(threads)
        cdef BondList listed
        with nogil:
            listed = list_bonds(deref(call.run), deref(self.bonds))
        return as_indices(listed.pairs).reshape(-1, 2), as_points(listed.vectors)


cdef Bonds wrap_bonds(CBonds& bonds):
    cdef Bonds wrapped = Bonds.__new__(Bonds)
    wrapped.bonds = share[CBonds](bonds)
    return wrapped


def find_bonds(oxygens, hydrogens, Box box not None, double cutoff, double angle,
               double block_size, int threads):
    cdef Span[Vec3] o = points_in(oxygens), h = hydrogens_in(hydrogens, o.size())
    cdef Call call = Call(threads)
    cdef CBonds bonds
    with nogil:
        bonds = c_find_bonds(deref(call.run), o, h, box.box, cutoff, angle, block_size)
    return wrap_bonds(bonds)


def bonds_from_pairs(const int64_t[:, ::1] pairs not None, size_t n_waters, oxygens,
                     Box box not None, Index first_additive, int threads):
    cdef Span[Vec3] o = points_in(oxygens)
    if pairs.shape[1] != 2 or (o.size() != 0 and o.size() != n_waters):
        raise CagefindError("bonds are pairs of indices of the frame's waters")
    cdef Span[int64_t] ends
    if pairs.shape[0]:
        ends = Span[int64_t](&pairs[0, 0], 2 * pairs.shape[0])
    cdef Call call = Call(threads)
    cdef CBonds bonds
    with nogil:
        bonds = c_bonds_from_pairs(deref(call.run), ends, n_waters, o, box.box, first_additive)
    return wrap_bonds(bonds)


def find_additive_bonds(oxygens, hydrogens, atoms, offsets, roles, Box box not None,
                        double cutoff, double angle, int threads):
    cdef Span[Vec3] o = points_in(oxygens), h = hydrogens_in(hydrogens, o.size())
    cdef Additives additives
    additives.atoms = points_in(atoms)
    additives.offsets, additives.roles = indices_in(offsets), indices_in(roles)
    cdef Call call = Call(threads)
    cdef Array[int64_t] pairs
    with nogil:
        pairs = c_find_additive_bonds(deref(call.run), o, h, additives, box.box, cutoff, angle)
    return as_array(hand_over(pairs), "i8", 2)


cdef class Rings:
    cdef CRings rings

    def __len__(self):
        return self.rings.size()

    def counts(self, int threads):
        cdef Call call = Call(threads)
        cdef vector[size_t] counts
        with nogil:
            counts = self.rings.counts(deref(call.run))
        return counts

    def listing(self, int threads):
        cdef Call call = Call(threads)
        cdef Ragged[Index] listed
        cdef Array[uint8_t] has_chord = self.rings.has_chord
        with nogil:
            listed = list_rings(deref(call.run), self.rings)
        return (as_indices(listed.offsets), as_indices(listed.values),
                as_array(hand_over(has_chord), "?"))

    def geometry(self, int threads):
        cdef Call call = Call(threads)
        cdef RingGeometry listed
        with nogil:
            listed = list_ring_geometry(deref(call.run), self.rings)
        return as_points(listed.points), as_points(listed.centres), as_points(listed.normals)


def find_rings(Bonds bonds not None, int min_size, int max_size, bool chords, int threads):
    cdef Call call = Call(threads)
    cdef Rings found = Rings()
    with nogil:
        found.rings = c_find_rings(deref(call.run), bonds.bonds, min_size, max_size, chords)
    return found


def filter_rings(Rings rings not None, double pentagon_diagonal, double hexagon_diagonal,
                 double theta, double deviation, int threads):
    cdef RingFilter limits
    limits.pentagon_diagonal, limits.hexagon_diagonal = pentagon_diagonal, hexagon_diagonal
    limits.theta, limits.deviation = theta, deviation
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
