# The finders, and the table of the cages that one of them found.

cdef extern from "cagecore/cages/cages.hpp" namespace "cagecore" nogil:
    const Names kind_names

    cdef cppclass Kind:
        pass

    cdef cppclass CCages "cagecore::Cages":
        Array[Index] type_of
        Array[Kind] kinds

cdef extern from "cagecore/cages/restore.hpp" namespace "cagecore" nogil:
    cdef cppclass CageList:
        Ragged[Index] waters
        Array[Vec3] displacements
        Array[Index] face_offsets
        Ragged[uint16_t] faces
        void check() except +raise_error

    cdef cppclass PackedCages:
        pass

    Array[Index] count_memberships(const CCages&, Span[Index]) except +raise_error
    PackedCages pack_cages(Run&, const CCages&) except +raise_error
    CCages c_unpack_cages "cagecore::unpack_cages"(
        Run&, const PackedCages&, const CFrame*
    ) except +raise_error

cdef extern from "cagecore/finders/finders.hpp" namespace "cagecore" nogil:
    cdef struct FinderOptions:
        int chords
        double grid_spacing, grid_radius, ray_offset, ray_angle
        bool without_ice

    ctypedef CCages (*Finder)(Run&, const CRings&, const FinderOptions&) except +raise_error
    const Finder find_cages_ico, find_cages_htr, find_cages_fsica, find_cages_grid, find_cages_cagen

    cdef cppclass HydrationShells:
        Ragged[Index] waters
        Array[double] zeta_v, zeta_e

    HydrationShells c_find_hydration_shells "cagecore::find_hydration_shells"(
        Run&, const CRings&, Span[Vec3], double
    ) except +raise_error

cdef extern from "cagecore/pipeline/analyse.hpp" namespace "cagecore" nogil:
    CCages search_cages(
        Run&, Finder, const CRings&, const FinderOptions&, Neighbours*
    ) except +raise_error

cdef extern from "cagecore/finders/ico/cups.hpp" namespace "cagecore" nogil:
    CCages c_cups_as_cages "cagecore::cups_as_cages"(Run&, const CRings&, int) except +raise_error

cdef extern from "cagecore/measures/cage_table.hpp" namespace "cagecore" nogil:
    const Names structure_names, link_kind_names, guest_class_names

    cdef cppclass Shape:
        pass

    cdef cppclass Structure:
        pass

    cdef cppclass LinkKind:
        pass

    cdef cppclass GuestClass:
        pass

    cdef cppclass Occupants:
        Ragged[Index] guests, waters

    cdef cppclass Links:
        Array[Index] pairs
        Array[uint8_t] face_sizes
        Array[LinkKind] kinds
        Array[Structure] structures, cage_structures

    cdef cppclass CCageTable "cagecore::CageTable":
        CCageTable(CCages, Neighbours*) except +raise_error
        const Column& column(Run&, const string&) except +raise_error
        const Column& set_column(const string&, Column) except +raise_error
        CCages cages
        vector[string] type_names
        const CageList& listing(Run&) except +raise_error
        const Array[Shape]& whole_shapes(Run&) except +raise_error
        const Occupants& occupants(Run&) except +raise_error
        const Links& links(Run&) except +raise_error

    Array[GuestClass] classify_guests(
        Run&, const Occupants&, Span[Index], Neighbours&
    ) except +raise_error

KINDS = as_names(as_strings(kind_names))
STRUCTURES = as_names(as_strings(structure_names))
LINK_KINDS = as_names(as_strings(link_kind_names))
GUEST_CLASSES = as_names(as_strings(guest_class_names))

cdef map[string, Finder] finders
finders[b"ico"] = find_cages_ico
finders[b"htr"] = find_cages_htr
finders[b"fsica"] = find_cages_fsica
finders[b"fsica-grid"] = find_cages_grid
finders[b"cagen"] = find_cages_cagen


cdef class CageTable:
    """Its arrays are views of the core's, and must not be written to."""

    cdef shared_ptr[CCageTable] table
    cdef Frame frame  # None for the cages of a network without positions
    cdef object lock

    cdef Frame located(self):
        if self.frame is None:
            raise CagefindError("these cages have no positions: their bonds came without a frame")
        return self.frame

    def types(self):
        cdef CCageTable* table = self.table.get()
        return (as_names(table.type_names), as_array(view_of(table.cages.type_of, self.table)),
                as_array(view_of(table.cages.kinds, self.table)))

    def listing(self, int threads):
        cdef Call call = Call(threads)
        cdef const CageList* listed
        with self.lock, nogil:
            listed = &deref(self.table).listing(deref(call.run))
        return (*self.rows(listed.waters), as_array(view_of(listed.displacements, self.table)),
                as_array(view_of(listed.face_offsets, self.table)),
                as_array(view_of(listed.faces.offsets, self.table)),
                as_array(view_of(listed.faces.values, self.table)))

    def packed(self, int threads):
        cdef Call call = Call(threads)
        cdef PackedCages packed
        with nogil:
            packed = pack_cages(deref(call.run), deref(self.table).cages)
        return as_arrays(take_arrays(packed))

    def column(self, str key, int threads):
        cdef Call call = Call(threads)
        cdef string name = key.encode()
        cdef Column column
        with self.lock, nogil:
            column = deref(self.table).column(deref(call.run), name)
        return as_column(column)

    def set_column(self, str key, tuple column not None):
        with self.lock:
            deref(self.table).set_column(key.encode(), column_in(key, column))

    def memberships(self, chosen):
        cdef Span[Index] numbers = indices_in(chosen)
        cdef Array[Index] counts
        with nogil:
            counts = count_memberships(deref(self.table).cages, numbers)
        return as_indices(counts)

    def shapes(self, int threads):
        cdef Call call = Call(threads)
        cdef const Array[Shape]* shapes
        with self.lock, nogil:
            shapes = &deref(self.table).whole_shapes(deref(call.run))
        return as_array(view_of(deref(shapes), self.table))

    def occupants(self, int threads):
        cdef Call call = Call(threads)
        cdef const Occupants* found
        with self.lock, nogil:
            found = &deref(self.table).occupants(deref(call.run))
        return self.rows(found.guests), self.rows(found.waters)

    cdef tuple rows(self, const Ragged[Index]& rows):
        return (as_array(view_of(rows.offsets, self.table)),
                as_array(view_of(rows.values, self.table)))

    def guest_classes(self, chosen, int threads):
        cdef Span[Index] numbers = indices_in(chosen)
        cdef Neighbours* neighbours = self.located().neighbours.get()
        cdef Call call = Call(threads)
        cdef const Occupants* found
        cdef Array[GuestClass] classes
        with self.lock, nogil:
            found = &deref(self.table).occupants(deref(call.run))
            classes = classify_guests(deref(call.run), deref(found), numbers, deref(neighbours))
        return as_array(hand_over(classes))

    def links(self, int threads):
        cdef Call call = Call(threads)
        cdef const Links* links
        with self.lock, nogil:
            links = &deref(self.table).links(deref(call.run))
        return (as_array(view_of(links.pairs, self.table)).reshape(-1, 2),
                as_array(view_of(links.face_sizes, self.table)),
                as_array(view_of(links.kinds, self.table)),
                as_array(view_of(links.structures, self.table)),
                as_array(view_of(links.cage_structures, self.table)))


cdef CageTable wrap_table(CCageTable* table, Frame frame):
    cdef CageTable wrapped = CageTable()
    wrapped.table.reset(table)
    wrapped.frame = frame
    wrapped.lock = allocate_lock() if frame is None else frame.lock
    return wrapped


cdef CageTable new_table(CCages& cages, Frame frame):
    cdef Neighbours* neighbours = <Neighbours*>NULL if frame is None else frame.neighbours.get()
    return wrap_table(new CCageTable(move(cages), neighbours), frame)


def find_cages(Rings rings not None, str method, FinderOptions options, Frame frame, int threads):
    """`frame` is the one that the rings were found in, if any."""
    cdef Finder finder = finders.at(method.encode())
    cdef Neighbours* neighbours = <Neighbours*>NULL if frame is None else frame.neighbours.get()
    cdef Call call = Call(threads)
    cdef CCages cages
    with frame.lock if options.without_ice and frame is not None else allocate_lock(), nogil:
        cages = search_cages(deref(call.run), finder, rings.rings, options, neighbours)
    return new_table(cages, frame)


def cups_as_cages(Rings rings not None, int chords, Frame frame, int threads):
    cdef Call call = Call(threads)
    cdef CCages cups
    with nogil:
        cups = c_cups_as_cages(deref(call.run), rings.rings, chords)
    return new_table(cups, frame)


def unpack_cages(arrays, Frame frame, int threads):
    """The way back from CageTable.packed."""
    cdef PackedCages packed
    cdef Given given = given_for(take_arrays(packed), arrays)
    cdef const CFrame* located = <const CFrame*>NULL if frame is None else &frame.frame
    cdef Call call = Call(threads)
    cdef CCages cages
    with nogil:
        load_arrays(packed, given.buffers)
        cages = c_unpack_cages(deref(call.run), packed, located)
    return new_table(cages, frame)


def find_hydration_shells(Rings rings not None, points, double radius, int threads):
    cdef Span[Vec3] sites = points_in(points)
    cdef Call call = Call(threads)
    cdef HydrationShells shells
    with nogil:
        shells = c_find_hydration_shells(deref(call.run), rings.rings, sites, radius)
    return (as_indices(shells.waters.offsets), as_indices(shells.waters.values),
            as_array(hand_over(shells.zeta_v)), as_array(hand_over(shells.zeta_e)))
