# The measures of one frame, and the tracker that follows cages through many.

cdef extern from "cagecore/measures/shape.hpp" namespace "cagecore" nogil:
    cdef cppclass Shape:
        pass

    Array[Shape] c_measure_shapes "cagecore::measure_shapes"(
        Run&, const CCages&
    ) except +raise_error
    Array[double] c_ring_deviations "cagecore::ring_deviations"(
        Run&, const CRings&
    ) except +raise_error

cdef extern from "cagecore/measures/links.hpp" namespace "cagecore" nogil:
    cdef cppclass Standard:
        pass

    cdef cppclass Structure:
        pass

    cdef cppclass Cluster:
        pass

    cdef cppclass CIsomers "cagecore::Isomers":
        vector[string] codes
        vector[Standard] standards
        Array[Index] isomer_of

    cdef cppclass CLinks "cagecore::Links":
        Array[Index] pairs
        Array[uint8_t] face_sizes
        Array[Structure] structures, cage_structures

    cdef cppclass Clusters:
        Array[Index] cluster_of
        Array[Cluster] each

    CIsomers find_isomers(Run&, const CCages&) except +raise_error
    CLinks find_links(Run&, const CCages&, const CIsomers&) except +raise_error
    Clusters c_find_clusters "cagecore::find_clusters"(
        Run&, const CCages&, const CLinks&
    ) except +raise_error

cdef extern from "cagecore/measures/guests.hpp" namespace "cagecore" nogil:
    cdef cppclass Occupants:
        Ragged[Index] guests, waters, adsorbed

    Occupants c_find_occupants "cagecore::find_occupants"(
        Run&, const CCages&, Span[Vec3]
    ) except +raise_error
    Array[Index] c_count_near "cagecore::count_near"(
        Run&, Span[Vec3], Span[Vec3], const CBox&, double
    ) except +raise_error

cdef extern from "cagecore/measures/order.hpp" namespace "cagecore" nogil:
    cdef cppclass Chill:
        pass

    cdef cppclass WaterOrder:
        Array[double] f3, f4
        Array[Index] neighbours
        Array[Chill] chill

    cdef cppclass GuestOrder:
        Array[Index] links
        Index mcg1, mcg3

    WaterOrder c_find_water_order "cagecore::find_water_order"(
        Run&, Span[Vec3], Span[Vec3], const CBox&, double
    ) except +raise_error
    GuestOrder c_find_guest_order "cagecore::find_guest_order"(
        Run&, Span[Vec3], Span[Vec3], const CBox&
    ) except +raise_error

cdef extern from "cagecore/measures/tracker.hpp" namespace "cagecore" nogil:
    cdef cppclass TrackedFrame:
        Span[Index] offsets, waters, face_offsets, corner_offsets, corners, labels
        Span[Index] guest_offsets, guests, bonds
        size_t n_guests

    cdef cppclass Life:
        pass

    cdef cppclass Transition:
        pass

    cdef cppclass Stay:
        pass

    cdef cppclass Events:
        Array[Life] lives
        Array[Transition] transitions
        Array[Stay] stays
        size_t births, alive, twra, qwra

    cdef cppclass CTracker "cagecore::Tracker":
        CTracker()
        CTracker(int64_t)
        Events add(Run&, const TrackedFrame&) except +raise_error
        Events finish(Run&) except +raise_error


def measure_shapes(Cages cages not None, int threads):
    cdef Call call = Call(threads)
    cdef Array[Shape] shapes
    with nogil:
        shapes = c_measure_shapes(deref(call.run), cages.cages)
    return as_array(hand_over(shapes), "f8", 9)


def ring_deviations(Rings rings not None, int threads):
    cdef Call call = Call(threads)
    cdef Array[double] deviations
    with nogil:
        deviations = c_ring_deviations(deref(call.run), rings.rings)
    return as_doubles(deviations)


cdef class Isomers:
    cdef CIsomers isomers

    def __cinit__(self, Cages cages not None, int threads):
        cdef Call call = Call(threads)
        with nogil:
            self.isomers = find_isomers(deref(call.run), cages.cages)

    def listing(self):
        cdef CIsomers copy = self.isomers
        return ([code.decode() for code in copy.codes], as_array(hand_over(copy.standards), "u1"),
                as_indices(copy.isomer_of))


cdef class Links:
    cdef CLinks links

    def __cinit__(self, Cages cages not None, Isomers isomers not None, int threads):
        cdef Call call = Call(threads)
        with nogil:
            self.links = find_links(deref(call.run), cages.cages, isomers.isomers)

    def listing(self):
        cdef CLinks copy = self.links
        return (as_indices(copy.pairs).reshape(-1, 2), as_array(hand_over(copy.face_sizes), "u1"),
                as_array(hand_over(copy.structures), "u1"),
                as_array(hand_over(copy.cage_structures), "u1"))


def find_clusters(Cages cages not None, Links links not None, int threads):
    cdef Call call = Call(threads)
    cdef Clusters clusters
    with nogil:
        clusters = c_find_clusters(deref(call.run), cages.cages, links.links)
    return as_indices(clusters.cluster_of), as_array(hand_over(clusters.each), "f8", 3)


def find_occupants(Cages cages not None, guests, int threads):
    cdef Span[Vec3] centres = points_in(guests)
    cdef Call call = Call(threads)
    cdef Occupants found
    with nogil:
        found = c_find_occupants(deref(call.run), cages.cages, centres)
    return as_rows(found.guests), as_rows(found.waters), as_rows(found.adsorbed)


def count_near(centres, points, Box box not None, double radius, int threads):
    cdef Span[Vec3] a = points_in(centres), b = points_in(points)
    cdef Call call = Call(threads)
    cdef Array[Index] counts
    with nogil:
        counts = c_count_near(deref(call.run), a, b, box.box, radius)
    return as_indices(counts)


def find_water_order(oxygens, hydrogens, Box box not None, double cutoff, int threads):
    cdef Span[Vec3] o = points_in(oxygens), h = hydrogens_in(hydrogens, o.size())
    cdef Call call = Call(threads)
    cdef WaterOrder order
    with nogil:
        order = c_find_water_order(deref(call.run), o, h, box.box, cutoff)
    return (as_doubles(order.f3), as_doubles(order.f4), as_indices(order.neighbours),
            as_array(hand_over(order.chill), "u1"))


def find_guest_order(guests, oxygens, Box box not None, int threads):
    cdef Span[Vec3] centres = points_in(guests), o = points_in(oxygens)
    cdef Call call = Call(threads)
    cdef GuestOrder order
    with nogil:
        order = c_find_guest_order(deref(call.run), centres, o, box.box)
    return as_indices(order.links), order.mcg1, order.mcg3


cdef tuple as_events(Events& events):
    return (as_array(hand_over(events.lives), "i8", 8),
            as_array(hand_over(events.transitions), "i8", 2),
            as_array(hand_over(events.stays), "i8", 7),
            events.births, events.alive, events.twra, events.qwra)


cdef class Tracker:
    cdef CTracker tracker

    def __cinit__(self, int64_t gap):
        self.tracker = CTracker(gap)

    def add(self, offsets, waters, face_offsets, corner_offsets, corners, labels, guest_offsets,
            guests, size_t n_guests, bonds, int threads):
        cdef Call call = Call(threads)
        cdef TrackedFrame frame
        frame.n_guests = n_guests
        frame.offsets, frame.waters = indices_in(offsets), indices_in(waters)
        frame.face_offsets = indices_in(face_offsets)
        frame.corner_offsets, frame.corners = indices_in(corner_offsets), indices_in(corners)
        frame.labels, frame.bonds = indices_in(labels), indices_in(bonds)
        frame.guest_offsets, frame.guests = indices_in(guest_offsets), indices_in(guests)
        cdef Events events
        with nogil:
            events = self.tracker.add(deref(call.run), frame)
        return as_events(events)

    def finish(self, int threads):
        cdef Call call = Call(threads)
        cdef Events events
        with nogil:
            events = self.tracker.finish(deref(call.run))
        return as_events(events)
