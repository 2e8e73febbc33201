# From atoms to molecules.

cdef extern from "cagecore/atoms/contacts.hpp" namespace "cagecore" nogil:
    size_t c_count_touching "cagecore::count_touching"(
        Run&, Span[Vec3], const CBox&, double
    ) except +raise_error

cdef extern from "cagecore/atoms/water_geometry.hpp" namespace "cagecore" nogil:
    const double longest_oh
    const double bond_reach
    const uint8_t unknown_element, oxygen, hydrogen, named_carbon, virtual_site, other_element
    const uint8_t no_atoms, free_atoms, all_atoms

    cdef cppclass WaterShape:
        Index centre, first_arm, second_arm
        size_t count

    cdef cppclass FreeCounts:
        vector[size_t] free, with_hydrogen, whole

    cdef cppclass Claim:
        Array[Index] oxygens, others
        bool has_hydrogens, oxygens_touch

    cdef cppclass Pairing:
        Array[Index] hydrogens
        size_t n_lacking, n_crowded
        bool has_partial

    cdef cppclass CWaterGeometry "cagecore::WaterGeometry":
        CWaterGeometry(Run&, Span[Vec3], Span[Index], size_t, const CBox&) except +raise_error
        vector[WaterShape] find_shapes(Run&, Span[uint8_t]) except +raise_error
        FreeCounts find_free(Run&, Span[uint8_t]) except +raise_error
        Claim claim(Run&, Span[uint8_t]) except +raise_error
        Pairing pair_hydrogens(Run&, Span[Index], Span[uint8_t], Span[uint8_t]) except +raise_error

cdef extern from "cagecore/atoms/grouping.hpp" namespace "cagecore" nogil:
    cdef cppclass Distinct:
        Array[Index] number_of, firsts

    Ragged[Index] c_group_by_number "cagecore::group_by_number"(
        Run&, Span[Index], Span[Index]
    ) except +raise_error
    Ragged[Index] c_group_by_residue "cagecore::group_by_residue"(
        Run&, Span[Index], Span[Index], Span[Index], Span[Index]
    ) except +raise_error
    Ragged[Index] c_group_by_bonds "cagecore::group_by_bonds"(
        Run&, Span[Index], Span[Vec3], const CBox&, Span[Index], Span[uint8_t]
    ) except +raise_error
    Ragged[Index] c_group_within "cagecore::group_within"(
        Run&, Span[Index], Span[Vec3], const CBox&, double
    ) except +raise_error
    Distinct c_find_kinds "cagecore::find_kinds"(Run&, Span[Index], Span[Index]) except +raise_error
    Array[Index] c_find_components "cagecore::find_components"(
        Run&, size_t, Span[Index], Span[Index]
    ) except +raise_error

cdef extern from "cagecore/atoms/gather.hpp" namespace "cagecore" nogil:
    cdef cppclass Waters:
        Array[Vec3] oxygens, hydrogens
        size_t n_broken

    cdef cppclass Molecules:
        Array[Vec3] atoms, centres

    Waters c_gather_waters "cagecore::gather_waters"(
        Run&, Span[Vec3], Span[Index], Span[Index], const CBox&, double
    ) except +raise_error
    Molecules c_gather_molecules "cagecore::gather_molecules"(
        Run&, Span[Vec3], Span[Index], Span[Index], const CBox&
    ) except +raise_error

LONGEST_OH = longest_oh
BOND_REACH = bond_reach
AtomRole = enum.IntEnum(
    "AtomRole",
    {
        "UNKNOWN_ELEMENT": unknown_element,
        "OXYGEN": oxygen,
        "HYDROGEN": hydrogen,
        "NAMED_CARBON": named_carbon,
        "VIRTUAL_SITE": virtual_site,
        "OTHER_ELEMENT": other_element,
    },
    module=__name__,
)
Choice = enum.IntEnum(
    "Choice",
    {"NO_ATOMS": no_atoms, "FREE_ATOMS": free_atoms, "ALL_ATOMS": all_atoms},
    module=__name__,
)


def count_touching(atoms, Box box not None, double reach, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Call call = Call(threads)
    cdef size_t count
    with nogil:
        count = c_count_touching(deref(call.run), points, box.box, reach)
    return count


cdef class WaterGeometry:
    cdef unique_ptr[CWaterGeometry] geometry
    cdef Call call

    def __cinit__(self, atoms, label_of, size_t n_labels, Box box not None, int threads):
        cdef Span[Vec3] points = points_in(atoms)
        cdef Span[Index] labels = indices_in(label_of)
        self.call = Call(threads)
        with nogil:
            self.geometry.reset(
                new CWaterGeometry(deref(self.call.run), points, labels, n_labels, box.box)
            )

    def find_shapes(self, bytes roles not None):
        cdef Span[uint8_t] of_label = bytes_in(roles)
        cdef vector[WaterShape] shapes
        with nogil:
            shapes = deref(self.geometry).find_shapes(deref(self.call.run), of_label)
        return [(shape.centre, shape.first_arm, shape.second_arm, shape.count) for shape in shapes]

    def find_free(self, bytes roles not None):
        cdef Span[uint8_t] of_label = bytes_in(roles)
        cdef FreeCounts counts
        with nogil:
            counts = deref(self.geometry).find_free(deref(self.call.run), of_label)
        return counts.free, counts.with_hydrogen, counts.whole

    def claim(self, bytes choices not None):
        cdef Span[uint8_t] of_label = bytes_in(choices)
        cdef Claim claim
        with nogil:
            claim = deref(self.geometry).claim(deref(self.call.run), of_label)
        return (as_indices(claim.oxygens), as_indices(claim.others), claim.has_hydrogens,
                claim.oxygens_touch)

    def pair_hydrogens(self, oxygens, bytes is_hydrogen not None, bytes is_partial not None):
        cdef Span[Index] o = indices_in(oxygens)
        cdef Span[uint8_t] h = bytes_in(is_hydrogen), partial = bytes_in(is_partial)
        cdef Pairing pairing
        with nogil:
            pairing = deref(self.geometry).pair_hydrogens(deref(self.call.run), o, h, partial)
        return (as_indices(pairing.hydrogens), pairing.n_lacking, pairing.n_crowded,
                pairing.has_partial)


def group_by_number(atoms, numbers, int threads):
    cdef Span[Index] chosen = indices_in(atoms), number_of = indices_in(numbers)
    cdef Call call = Call(threads)
    cdef Ragged[Index] molecules
    with nogil:
        molecules = c_group_by_number(deref(call.run), chosen, number_of)
    return as_rows(molecules)


def group_by_residue(atoms, numbers, label_of, residue_of, int threads):
    cdef Span[Index] chosen = indices_in(atoms), number_of = indices_in(numbers)
    cdef Span[Index] labels = indices_in(label_of), residues = indices_in(residue_of)
    cdef Call call = Call(threads)
    cdef Ragged[Index] molecules
    with nogil:
        molecules = c_group_by_residue(deref(call.run), chosen, number_of, labels, residues)
    return as_rows(molecules)


def group_by_bonds(atoms, positions, Box box not None, label_of, bytes roles not None, int threads):
    cdef Span[Index] chosen = indices_in(atoms), labels = indices_in(label_of)
    cdef Span[Vec3] points = points_in(positions)
    cdef Span[uint8_t] of_label = bytes_in(roles)
    cdef Call call = Call(threads)
    cdef Ragged[Index] molecules
    with nogil:
        molecules = c_group_by_bonds(deref(call.run), chosen, points, box.box, labels, of_label)
    return as_rows(molecules)


def group_within(atoms, positions, Box box not None, double reach, int threads):
    cdef Span[Index] chosen = indices_in(atoms)
    cdef Span[Vec3] points = points_in(positions)
    cdef Call call = Call(threads)
    cdef Ragged[Index] groups
    with nogil:
        groups = c_group_within(deref(call.run), chosen, points, box.box, reach)
    return as_rows(groups)


def find_kinds(labels, offsets, int threads):
    cdef Span[Index] values = indices_in(labels), starts = indices_in(offsets)
    cdef Call call = Call(threads)
    cdef Distinct kinds
    with nogil:
        kinds = c_find_kinds(deref(call.run), values, starts)
    return as_indices(kinds.number_of), as_indices(kinds.firsts)


def find_components(size_t count, first, second, int threads):
    cdef Call call = Call(threads)
    cdef Span[Index] a = indices_in(first), b = indices_in(second)
    cdef Array[Index] components
    with nogil:
        components = c_find_components(deref(call.run), count, a, b)
    return as_indices(components)


def gather_waters(atoms, oxygens, hydrogens, Box box not None, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Span[Index] o = indices_in(oxygens), h = indices_in(hydrogens)
    cdef Call call = Call(threads)
    cdef Waters waters
    with nogil:
        waters = c_gather_waters(deref(call.run), points, o, h, box.box, longest_oh)
    return as_points(waters.oxygens), as_points(waters.hydrogens), waters.n_broken


def gather_molecules(atoms, members, offsets, Box box not None, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Span[Index] chosen = indices_in(members), starts = indices_in(offsets)
    cdef Call call = Call(threads)
    cdef Molecules molecules
    with nogil:
        molecules = c_gather_molecules(deref(call.run), points, chosen, starts, box.box)
    return as_points(molecules.atoms), as_points(molecules.centres)
