# The box, and a frame as the core sees it.

cdef extern from "cagecore/geometry/box.hpp" namespace "cagecore" nogil:
    cdef cppclass CBox "cagecore::Box":
        CBox()
        CBox(const Vec3*, unsigned) except +raise_error
        Vec3 next_to(Vec3, Vec3)
        const Vec3* cell "cell().data"()
        const Vec3* reciprocal_cell "reciprocal_cell().data"()

cdef extern from "cagecore/base/digests.hpp" namespace "cagecore" nogil:
    uint64_t c_checksum "cagecore::checksum"(Span[double], uint64_t)

cdef extern from "cagecore/network/neighbours.hpp" namespace "cagecore" nogil:
    cdef cppclass CFrame "cagecore::Frame":
        Span[Vec3] oxygens, hydrogens, guests, additives, anchors, profile_anchors, guest_atoms
        Span[double] guest_masses
        Span[Index] guest_names, additive_guests, guest_offsets
        Span[uint8_t] guest_flags
        Vec3 origin
        CBox box

    const uint8_t ion_flag, mcg_flag

    cdef cppclass Neighbours:
        Neighbours(const CFrame&, double)

cdef extern from "cagecore/network/additives.hpp" namespace "cagecore" nogil:
    const Index is_hydrogen, donates, donates_bare, accepts, accepts_unless_full

    cdef cppclass CAdditiveAtoms "cagecore::AdditiveAtoms":
        Span[Vec3] positions
        Span[Index] members, offsets, roles
        size_t size()

    Array[Vec3] locate_additives(const CAdditiveAtoms&) except +raise_error

ION, IN_MCG = ion_flag, mcg_flag
Role = enum.IntFlag(
    "Role",
    {
        "IS_HYDROGEN": is_hydrogen,
        "DONATES": donates,
        "DONATES_BARE": donates_bare,
        "ACCEPTS": accepts,
        "ACCEPTS_UNLESS_FULL": accepts_unless_full,
    },
    module=__name__,
)


cdef class Box:
    cdef CBox box

    def __init__(self, const double[:, ::1] rows=None, unsigned periodic=0):
        if rows is not None:
            if rows.shape[0] != 3 or rows.shape[1] != 3:
                raise CagefindError("a box has three vectors of three numbers")
            self.box = CBox(<const Vec3*>&rows[0, 0], periodic)

    def cell(self):
        """The rows, with unit vectors for those that do not repeat, and their reciprocals."""
        return (numpy.array(<const double[:3, :3]><const double*>self.box.cell()),
                numpy.array(<const double[:3, :3]><const double*>self.box.reciprocal_cell()))

    def next_to(self, anchors, points):
        """The image of each point that lies close to its anchor."""
        moved = numpy.array(points, "f8", order="C")
        cdef Span[Vec3] fixed = points_in(anchors), given = points_in(moved)
        if fixed.size() != given.size():
            raise CagefindError("each point needs an anchor")
        cdef size_t i
        with nogil:
            for i in range(given.size()):
                (<Vec3*>&given[i])[0] = self.box.next_to(fixed[i], given[i])
        return moved


def checksum(numbers, uint64_t so_far):
    cdef Span[double] span = doubles_in(numbers)
    with nogil:
        so_far = c_checksum(span, so_far)
    return so_far


cdef class AdditiveAtoms:
    cdef CAdditiveAtoms atoms
    cdef tuple arrays  # which `atoms` points into

    def __init__(self, positions, members, offsets, roles):
        ascends = len(offsets) > 0 and (offsets[1:] > offsets[: len(offsets) - 1]).all()
        if not ascends or offsets.max() > len(members) or len(roles) != len(members):
            raise CagefindError("the additives' atoms do not fit together")
        if len(members) and members.max() >= len(positions):
            raise CagefindError("an atom index is out of range")
        self.arrays = positions, members, offsets, roles
        self.atoms.positions, self.atoms.members = points_in(positions), indices_in(members)
        self.atoms.offsets, self.atoms.roles = indices_in(offsets), indices_in(roles)

    def centres(self):
        cdef Array[Vec3] centres = locate_additives(self.atoms)
        return as_points(centres)


cdef class Frame:
    """Views of a frame's arrays, with the neighbour lists that have been built for it."""

    cdef CFrame frame
    cdef unique_ptr[Neighbours] neighbours
    cdef tuple arrays  # which `frame` points into
    cdef object lock  # held while a neighbour list, or a column of its cages, may be built

    def __cinit__(self, oxygens, hydrogens, guests, guest_names, Box box not None, double cutoff,
                  additive_guests=None, additives=None, origin=None, bytes guest_flags=None,
                  anchors=None, profile_anchors=None, guest_offsets=None, guest_atoms=None,
                  guest_masses=None):
        letters = numpy.ascontiguousarray(guest_names).view("u4")
        self.arrays = (oxygens, hydrogens, guests, letters, additive_guests, additives, guest_flags,
                       anchors, profile_anchors, guest_offsets, guest_atoms, guest_masses)
        self.frame.anchors = points_in(anchors)
        self.frame.profile_anchors = points_in(profile_anchors)
        if guest_offsets is not None and len(guest_offsets) == len(guests) + 1:
            self.frame.guest_offsets = indices_in(guest_offsets)
            if guest_atoms is not None and len(guest_atoms) == guest_offsets[len(guests)]:
                self.frame.guest_atoms = points_in(guest_atoms)
        if guest_masses is not None and len(guest_masses) == len(guests):
            self.frame.guest_masses = doubles_in(guest_masses)
        self.frame.oxygens, self.frame.guests = points_in(oxygens), points_in(guests)
        self.frame.hydrogens = hydrogens_in(hydrogens, self.frame.oxygens.size())
        self.frame.guest_names, self.frame.box = indices_in(letters), box.box
        if additives is not None:
            if len(additive_guests) != len(additives) or (additive_guests >= len(guests)).any():
                raise DamagedError("its additives are not among its guests")
            self.frame.additive_guests = indices_in(additive_guests)
            self.frame.additives = points_in(additives)
        if origin is not None:
            corner = numpy.array(origin, "f8").reshape(1, 3)
            self.frame.origin = points_in(corner)[0]
        if guest_flags is not None:
            if len(guest_flags) != len(guests):
                raise CagefindError("each guest needs its flags")
            self.frame.guest_flags = bytes_in(guest_flags)
        self.neighbours.reset(new Neighbours(self.frame, cutoff))
        self.lock = allocate_lock()


cdef CAdditiveAtoms additives_in(AdditiveAtoms additives, Frame frame) except *:
    cdef CAdditiveAtoms atoms
    if additives is not None:
        atoms = additives.atoms
    if additives is not None and frame is not None and atoms.size() != frame.frame.additives.size():
        raise CagefindError("each additive needs its atoms")
    return atoms
