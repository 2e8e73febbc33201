# The finders, and the cages that they return.

cdef extern from "cagecore/finders/cages.hpp" namespace "cagecore" nogil:
    cdef cppclass Kind:
        pass

    cdef cppclass CageType:
        string name() except +raise_error

    cdef cppclass CCages "cagecore::Cages":
        vector[CageType] types
        Array[Index] type_of
        Array[Kind] kinds
        size_t size() const

cdef extern from "cagecore/finders/listing.hpp" namespace "cagecore" nogil:
    cdef cppclass CageList:
        Ragged[Index] waters
        Array[Vec3] displacements
        Array[Index] face_offsets
        Ragged[uint16_t] faces

    CageList list_cages(const CCages&) except +raise_error

cdef extern from "cagecore/finders/sec.hpp" namespace "cagecore" nogil:
    CCages c_find_cages_ico "cagecore::find_cages_ico"(
        Run&, const CRings&, int
    ) except +raise_error
    CCages c_find_cages_htr "cagecore::find_cages_htr"(
        Run&, const CRings&, int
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

    def listing(self):
        cdef CageList listed
        with nogil:
            listed = list_cages(self.cages)
        return (as_indices(listed.waters.offsets), as_indices(listed.waters.values),
                as_points(listed.displacements), as_indices(listed.face_offsets),
                as_indices(listed.faces.offsets), as_array(hand_over(listed.faces.values), "u2"))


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
