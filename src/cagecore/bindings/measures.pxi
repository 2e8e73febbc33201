# The measures of one frame, and the tracker that follows cages through many.

cdef extern from "cagecore/measures/measure.hpp" namespace "cagecore" nogil:
    const Names value_kind_names

    cdef cppclass RecordColumns:
        RecordColumns()
        vector[string] pointers
        Array[uint8_t] kinds
        Ragged[Index] columns
        Array[double] values
        void check() except +raise_error
        void extend_last(const RecordColumns&) except +raise_error

    cdef cppclass Record:
        RecordColumns as_columns() except +raise_error

    ctypedef void* Measure
    const Measure record_guests, record_shape, record_isomers, record_links, record_steinhardt
    const int max_degree

cdef extern from "cagecore/measures/nuclei.hpp" namespace "cagecore" nogil:
    const Measure record_clusters
    RecordColumns c_describe_nuclei "cagecore::describe_nuclei"(
        Run&, CCageTable&, size_t
    ) except +raise_error

cdef extern from "cagecore/measures/solid.hpp" namespace "cagecore" nogil:
    const Measure record_solid

cdef extern from "cagecore/measures/network_order.hpp" namespace "cagecore" nogil:
    const Measure record_network

cdef extern from "cagecore/measures/ice.hpp" namespace "cagecore" nogil:
    const Measure record_ice
    const Names ice_class_names

cdef extern from "cagecore/measures/within.hpp" namespace "cagecore" nogil:
    cdef struct Within:
        int axis
        double low, high

    Array[uint8_t] c_find_cages_within "cagecore::find_cages_within"(
        Run&, const CCages&, const CFrame&, const Within&
    ) except +raise_error

cdef extern from "cagecore/measures/profile.hpp" namespace "cagecore" nogil:
    const Measure record_order
    const Names chill_names

    cdef cppclass OrderParameters:
        void summarise(Run&, Record&) except +raise_error

    cdef cppclass McgLimits:
        McgLimits(const map[string, double]&) except +raise_error

    OrderParameters c_measure_order "cagecore::measure_order"(
        Run&, Neighbours&, const McgLimits&
    ) except +raise_error
    void record_profile(
        const CFrame&, Span[Vec3], Span[double], const OrderParameters&, int, size_t, Record&
    ) except +raise_error

cdef extern from "cagecore/measures/lifetimes/tracker.hpp" namespace "cagecore" nogil:
    cdef cppclass TrackedFrame:
        void check(const CageList&) except +raise_error

    cdef cppclass Events:
        pass

    cdef cppclass TrackerState:
        pass

    cdef cppclass CTracker "cagecore::Tracker":
        CTracker()
        CTracker(int64_t, TrackerState) except +raise_error
        Record add(Run&, const CageList&, const TrackedFrame&, Events&) except +raise_error
        void remember(const Events&) except +raise_error
        Events cut_off(Run&) except +raise_error
        TrackerState state() except +raise_error

VALUE_KINDS = as_names(as_strings(value_kind_names))
CHILL_CLASSES = as_names(as_strings(chill_names))
ICE_CLASSES = as_names(as_strings(ice_class_names))
MAX_DEGREE = max_degree

cdef map[string, Measure] kernels
kernels[b"guests"] = record_guests
kernels[b"shape"] = record_shape
kernels[b"isomers"] = record_isomers
kernels[b"links"] = record_links
kernels[b"clusters"] = record_clusters
kernels[b"order"] = record_order
kernels[b"solid"] = record_solid
kernels[b"steinhardt"] = record_steinhardt
kernels[b"network"] = record_network
kernels[b"ice"] = record_ice


cdef map[string, double] options_in(dict options) except *:
    return {name.encode(): value for name, value in options.items()}


cdef dict record_arrays(Record& record):
    cdef RecordColumns columns = record.as_columns()
    return as_arrays(take_arrays(columns))


cdef RecordColumns records_in(arrays) except *:
    cdef RecordColumns records
    cdef Given given = given_for(take_arrays(records), arrays)
    load_arrays(records, given.buffers)
    records.check()
    return move(records)


def load_events(arrays):
    """The arrays of some stored events, in the core's own dtypes."""
    cdef Events events
    cdef Given given = given_for(take_arrays(events), arrays)
    load_arrays(events, given.buffers)
    return as_arrays(take_arrays(events))


def describe_nuclei(CageTable cages not None, size_t most, int threads):
    cdef Call call = Call(threads)
    cdef RecordColumns records
    with cages.located().lock, nogil:
        records = c_describe_nuclei(deref(call.run), deref(cages.table), most)
    return as_arrays(take_arrays(records))


def find_cages_within(CageTable cages not None, Frame frame not None, Within within, int threads):
    cdef Call call = Call(threads)
    cdef Array[uint8_t] inside
    with nogil:
        inside = c_find_cages_within(deref(call.run), deref(cages.table).cages, frame.frame, within)
    return as_array(hand_over(inside)).view("?")


def measure_order(Frame frame not None, dict options, int threads):
    """The frame's record, and the arrays for each water and guest."""
    cdef Call call = Call(threads)
    cdef OrderParameters order
    cdef Record record
    cdef unique_ptr[McgLimits] limits = unique_ptr[McgLimits](new McgLimits(options_in(options)))
    with frame.lock, nogil:
        order = c_measure_order(deref(call.run), deref(frame.neighbours), deref(limits))
        order.summarise(deref(call.run), record)
    return record_arrays(record), as_arrays(take_arrays(order))


def measure_profile(Frame frame not None, centres, radii, order_arrays, int axis, size_t bins):
    if not 0 <= axis < 3 or bins == 0:
        raise CagefindError("a profile needs an axis and some bins")
    cdef Span[Vec3] points = points_in(centres)
    cdef Span[double] sizes = doubles_in(radii)
    cdef OrderParameters order
    cdef Given given = given_for(take_arrays(order), order_arrays)
    cdef Record record
    with nogil:
        load_arrays(order, given.buffers)
        record_profile(frame.frame, points, sizes, order, axis, bins, record)
    return record_arrays(record)


cdef class Tracker:
    cdef CTracker tracker

    def __init__(self, int64_t gap, state=None):
        cdef TrackerState earlier
        cdef Given given
        if state is not None:
            given = given_for(take_arrays(earlier), state)
            load_arrays(earlier, given.buffers)
        self.tracker = CTracker(gap, move(earlier))

    def state(self):
        cdef TrackerState state
        with nogil:
            state = self.tracker.state()
        return as_arrays(take_arrays(state))

    def remember(self, arrays):
        """Takes the events of each earlier chunk in turn, to know the cages that there were."""
        cdef Events events
        cdef Given given = given_for(take_arrays(events), arrays)
        with nogil:
            load_arrays(events, given.buffers)
            self.tracker.remember(events)

    def cut_off(self):
        cdef Call call = Call(1)
        cdef Events events
        with nogil:
            events = self.tracker.cut_off(deref(call.run))
        return as_arrays(take_arrays(events))

    def replay(self, arrays):
        """Adds a frame that was stored with no events, and returns those."""
        cdef CageList cages
        cdef TrackedFrame frame
        cdef Given of_cages = given_for(take_arrays(cages), arrays)
        cdef Given of_frame = given_for(take_arrays(frame), arrays)
        cdef Call call = Call(1)
        cdef Events events
        with nogil:
            load_arrays(cages, of_cages.buffers)
            load_arrays(frame, of_frame.buffers)
            cages.check()
            frame.check(cages)
            self.tracker.add(deref(call.run), cages, frame, events)
        return as_arrays(take_arrays(events))
