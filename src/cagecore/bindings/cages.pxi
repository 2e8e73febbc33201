# The finders, and the cages that they return.

cdef extern from "cagecore/cages/cages.hpp" namespace "cagecore" nogil:
    cdef cppclass Kind:
        pass

    cdef cppclass CageType:
        string name() except +raise_error

    cdef cppclass CCages "cagecore::Cages":
        vector[CageType] types
        Array[Index] type_of
        Array[Kind] kinds
        size_t size() const

cdef extern from "cagecore/cages/listing.hpp" namespace "cagecore" nogil:
    cdef cppclass CageList:
        Ragged[Index] waters
        Array[Vec3] displacements
        Array[Index] face_offsets
        Ragged[uint16_t] faces

    cdef cppclass StoredCages:
        Span[Index] offsets, waters, face_offsets, corner_offsets, corners
        Span[Vec3] positions

    CageList list_cages(Run&, const CCages&) except +raise_error
    cdef cppclass SharedIndices:
        pass

    SharedIndices count_memberships(Run&, const CCages&, Span[Index]) except +raise_error
    CCages c_restore_cages "cagecore::restore_cages"(
        Run&, const StoredCages&, Span[Vec3], const CBox&, Index
    ) except +raise_error

cdef extern from "cagecore/finders/sec.hpp" namespace "cagecore" nogil:
    CCages c_find_cages_ico "cagecore::find_cages_ico"(
        Run&, const CRings&, int
    ) except +raise_error
    CCages c_find_cages_htr "cagecore::find_cages_htr"(
        Run&, const CRings&, int
    ) except +raise_error

cdef extern from "cagecore/finders/saturated.hpp" namespace "cagecore" nogil:
    cdef cppclass HydrationShells:
        Ragged[Index] waters
        Array[double] zeta_v, zeta_e

    CCages c_find_cages_fsica "cagecore::find_cages_fsica"(Run&, const CRings&) except +raise_error
    CCages c_find_cages_grid "cagecore::find_cages_grid"(
        Run&, const CRings&, double, double
    ) except +raise_error
    CCages c_find_cages_cagen "cagecore::find_cages_cagen"(
        Run&, const CRings&, double, double
    ) except +raise_error
    HydrationShells c_find_hydration_shells "cagecore::find_hydration_shells"(
        Run&, const CRings&, Span[Vec3], double
    ) except +raise_error

cdef extern from "cagecore/blocks/ownership.hpp" namespace "cagecore" nogil:
    cdef cppclass Region:
        pass

    cdef cppclass Owned:
        size_t darts
        vector[size_t] ring_counts
        Array[uint8_t] rings, cages

    Owned c_find_owned "cagecore::find_owned"(
        Run&, const CRings&, const CCages&, const Region&
    ) except +raise_error


cdef class Cages:
    cdef CCages cages

    def __len__(self):
        return self.cages.size()

    def types(self):
        cdef Array[Index] type_of = self.cages.type_of
        cdef Array[Kind] kinds = self.cages.kinds
        cdef size_t i
        names = [self.cages.types[i].name().decode() for i in range(self.cages.types.size())]
        return names, as_indices(type_of), as_array(hand_over(kinds), "u1")

    def listing(self, int threads):
        cdef Call call = Call(threads)
        cdef CageList listed
        with nogil:
            listed = list_cages(deref(call.run), self.cages)
        return (as_indices(listed.waters.offsets), as_indices(listed.waters.values),
                as_points(listed.displacements), as_indices(listed.face_offsets),
                as_indices(listed.faces.offsets), as_array(hand_over(listed.faces.values), "u2"))

    def memberships(self, chosen, int threads):
        cdef Span[Index] numbers = indices_in(chosen)
        cdef Call call = Call(threads)
        cdef SharedIndices counts
        with nogil:
            counts = count_memberships(deref(call.run), self.cages, numbers)
        return as_array(hand_over(counts), "u4")


def find_cages_ico(Rings rings not None, int chords, int threads):
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_find_cages_ico(deref(call.run), rings.rings, chords)
    return found


def find_cages_htr(Rings rings not None, int chords, int threads):
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_find_cages_htr(deref(call.run), rings.rings, chords)
    return found


def find_cages_fsica(Rings rings not None, int threads):
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_find_cages_fsica(deref(call.run), rings.rings)
    return found


def find_cages_grid(Rings rings not None, double spacing, double radius, int threads):
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_find_cages_grid(deref(call.run), rings.rings, spacing, radius)
    return found


def find_cages_cagen(Rings rings not None, double offset, double angle, int threads):
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_find_cages_cagen(deref(call.run), rings.rings, offset, angle)
    return found


def find_hydration_shells(Rings rings not None, points, double radius, int threads):
    cdef Span[Vec3] sites = points_in(points)
    cdef Call call = Call(threads)
    cdef HydrationShells shells
    with nogil:
        shells = c_find_hydration_shells(deref(call.run), rings.rings, sites, radius)
    return (as_indices(shells.waters.offsets), as_indices(shells.waters.values),
            as_doubles(shells.zeta_v), as_doubles(shells.zeta_e))


def restore_cages(offsets, waters, positions, face_offsets, corner_offsets, corners, oxygens,
                  Box box not None, Index first_additive, int threads):
    cdef StoredCages stored
    stored.offsets, stored.waters = indices_in(offsets), indices_in(waters)
    stored.positions, stored.face_offsets = points_in(positions), indices_in(face_offsets)
    stored.corner_offsets, stored.corners = indices_in(corner_offsets), indices_in(corners)
    cdef Span[Vec3] points = points_in(oxygens)
    cdef Call call = Call(threads)
    cdef Cages found = Cages()
    with nogil:
        found.cages = c_restore_cages(deref(call.run), stored, points, box.box, first_additive)
    return found


def find_owned(Rings rings not None, Cages cages not None, const double[:, ::1] region not None,
               int threads):
    if region.shape[0] != 5 or region.shape[1] != 3:
        raise CagefindError("a region is three normals, and its low and high ends")
    cdef Call call = Call(threads)
    cdef Owned owned
    with nogil:
        owned = c_find_owned(deref(call.run), rings.rings, cages.cages,
                             deref(<const Region*>&region[0, 0]))
    return (owned.darts, owned.ring_counts, as_array(hand_over(owned.rings), "?"),
            as_array(hand_over(owned.cages), "?"))
