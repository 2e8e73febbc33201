# From atoms to molecules.

cdef extern from "cagecore/atoms/contacts.hpp" namespace "cagecore" nogil:
    size_t c_count_touching "cagecore::count_touching"(
        Run&, Span[Vec3], const CBox&, double
    ) except +raise_error

    size_t c_count_pairs "cagecore::count_pairs"(
        Run&, Span[Vec3], const CBox&, double
    ) except +raise_error

    cdef cppclass NearAtoms:
        Array[Index] points, atoms
        Array[Vec3] vectors

    NearAtoms c_find_near "cagecore::find_near"(
        Run&, Span[Vec3], Span[Vec3], const CBox&, double
    ) except +raise_error

cdef extern from "cagecore/atoms/bonding.hpp" namespace "cagecore" nogil:
    const double longest_oh
    const uint8_t unknown_element, oxygen, hydrogen, carbon, virtual_site, heavy

    cdef cppclass WaterShape:
        Index centre, first_arm, second_arm
        size_t count

    cdef cppclass ClosePairs:
        Array[Index] first, second
        Array[double] lengths

    cdef cppclass Bonding:
        Array[Index] holders, hydrogens
        Array[uint8_t] n_hydrogens, is_light
        ClosePairs pairs
        bool oxygens_touch

    cdef cppclass CAtomGeometry "cagecore::AtomGeometry":
        CAtomGeometry(
            Run&, Span[Vec3], Span[Index], size_t, const CBox&, double, Span[Index]
        ) except +raise_error
        vector[WaterShape] find_shapes(Run&, Span[uint8_t]) except +raise_error
        Bonding find_bonding(Run&, Span[uint8_t], Span[double], Span[Index]) except +raise_error

    bool c_bonds_hold "cagecore::bonds_hold"(
        Span[Vec3], Span[Index], Span[Index], Span[double], const CBox&
    ) except +raise_error

cdef extern from "cagecore/atoms/grouping.hpp" namespace "cagecore" nogil:
    cdef cppclass Distinct:
        Array[Index] number_of, firsts

    Ragged[Index] c_group_by_number "cagecore::group_by_number"(
        Run&, Span[Index], Span[Index]
    ) except +raise_error
    Ragged[Index] c_group_by_residue "cagecore::group_by_residue"(
        Run&, Span[Index], Span[Index], Span[Index], Span[Index]
    ) except +raise_error
    Ragged[Index] c_group_within "cagecore::group_within"(
        Run&, Span[Index], Span[Vec3], const CBox&, double, Span[Index]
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
AtomRole = enum.IntEnum(
    "AtomRole",
    {
        "UNKNOWN_ELEMENT": unknown_element,
        "OXYGEN": oxygen,
        "HYDROGEN": hydrogen,
        "CARBON": carbon,
        "VIRTUAL_SITE": virtual_site,
        "HEAVY": heavy,
    },
    module=__name__,
)


def count_pairs(atoms, Box box not None, double reach):
    cdef Call call = Call(1)
    return c_count_pairs(deref(call.run), points_in(atoms), box.box, reach)


def count_touching(atoms, Box box not None, double reach, int threads):
    cdef Span[Vec3] points = points_in(atoms)
    cdef Call call = Call(threads)
    cdef size_t count
    with nogil:
        count = c_count_touching(deref(call.run), points, box.box, reach)
    return count


cdef extern from "cagecore/atoms/among_waters.hpp" namespace "cagecore" nogil:
    cdef cppclass GroupsAmongWaters:
        Array[Index] touching, four_bonded

    GroupsAmongWaters c_judge_groups "cagecore::judge_groups"(
        Run&, Span[Vec3], Span[Index], Span[Vec3], const CBox&
    ) except +raise_error
    void c_place_hydrogens "cagecore::place_hydrogens"(
        Run&, Span[Vec3], Vec3*, Span[uint8_t], const CBox&
    ) except +raise_error


def judge_groups(points, group_of, waters, Box box not None, int threads):
    """The groups that touch the waters, and the groups that are bonded as a water is."""
    groups = numpy.ascontiguousarray(group_of, "u4")
    cdef Span[Vec3] members = points_in(points), oxygens = points_in(waters)
    cdef Span[Index] numbers = indices_in(groups)
    cdef Call call = Call(threads)
    cdef GroupsAmongWaters found
    with nogil:
        found = c_judge_groups(deref(call.run), members, numbers, oxygens, box.box)
    return as_indices(found.touching).tolist(), as_indices(found.four_bonded).tolist()


def place_hydrogens(oxygens, double[:, :, ::1] hydrogens not None, bytes is_lacking,
                    Box box not None):
    """Changes `hydrogens`. `is_lacking` has a flag for each."""
    cdef Span[Vec3] points = points_in(oxygens)
    if hydrogens.size != 6 * points.size() or <size_t>len(is_lacking) != 2 * points.size():
        raise CagefindError("each water needs two hydrogens")
    cdef Call call = Call(1)
    c_place_hydrogens(deref(call.run), points, <Vec3*>&hydrogens[0, 0, 0], bytes_in(is_lacking),
                      box.box)


def find_near(points, atoms, Box box not None, double reach, int threads):
    cdef Span[Vec3] centres = points_in(points), others = points_in(atoms)
    cdef Call call = Call(threads)
    cdef NearAtoms near
    with nogil:
        near = c_find_near(deref(call.run), centres, others, box.box, reach)
    return as_indices(near.points), as_indices(near.atoms), as_points(near.vectors)


cdef class AtomGeometry:
    cdef unique_ptr[CAtomGeometry] geometry
    cdef Call call

    def __cinit__(
        self, atoms, label_of, size_t n_labels, Box box not None, double reach, bonds, int threads
    ):
        cdef Span[Vec3] points = points_in(atoms)
        cdef Span[Index] labels = indices_in(label_of), ends = indices_in(bonds)
        self.call = Call(threads)
        with nogil:
            self.geometry.reset(new CAtomGeometry(
                deref(self.call.run), points, labels, n_labels, box.box, reach, ends
            ))

    def find_shapes(self, bytes roles not None):
        cdef Span[uint8_t] of_label = bytes_in(roles)
        cdef vector[WaterShape] shapes
        with nogil:
            shapes = deref(self.geometry).find_shapes(deref(self.call.run), of_label)
        return [(shape.centre, shape.first_arm, shape.second_arm, shape.count) for shape in shapes]

    def find_bonding(self, bytes roles not None, occupancies, numbers):
        cdef Span[uint8_t] of_label = bytes_in(roles)
        cdef Span[double] shares = doubles_in(occupancies)
        cdef Span[Index] of_atom = indices_in(numbers)
        cdef Bonding found
        with nogil:
            found = deref(self.geometry).find_bonding(
                deref(self.call.run), of_label, shares, of_atom
            )
        return (as_indices(found.holders), as_indices(found.hydrogens),
                as_array(hand_over(found.n_hydrogens)), as_array(hand_over(found.is_light)),
                as_indices(found.pairs.first), as_indices(found.pairs.second),
                as_array(hand_over(found.pairs.lengths)), found.oxygens_touch)


def bonds_hold(atoms, first, second, longest, Box box not None):
    return c_bonds_hold(
        points_in(atoms), indices_in(first), indices_in(second), doubles_in(longest), box.box
    )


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


def group_within(atoms, positions, Box box not None, double reach, numbers, int threads):
    cdef Span[Index] chosen = indices_in(atoms), number_of = indices_in(numbers)
    cdef Span[Vec3] points = points_in(positions)
    cdef Call call = Call(threads)
    cdef Ragged[Index] groups
    with nogil:
        groups = c_group_within(deref(call.run), chosen, points, box.box, reach, number_of)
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
