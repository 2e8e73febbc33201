# The tracker that follows cages through the frames, and what is made of its events.

cdef extern from "cagecore/measures/lifetimes/tracker.hpp" namespace "cagecore" nogil:
    cdef cppclass TrackedFrame:
        void fetch_ahead()
        void check(const CageList&) except +raise_error

    cdef cppclass Events:
        pass

    cdef cppclass TrackerState:
        pass

    cdef cppclass CTracker "cagecore::Tracker":
        CTracker()
        CTracker(int64_t, TrackerState) except +raise_error
        void add(Run&, shared_ptr[CageList], TrackedFrame&, Events&) except +raise_error
        void remember(const Events&) except +raise_error
        Events cut_off() except +raise_error
        TrackerState state() except +raise_error

cdef extern from "cagecore/measures/lifetimes/stored_events.hpp" namespace "cagecore" nogil:
    cdef cppclass Life:
        pass

    cdef cppclass StoredEvents:
        void check(int64_t, int64_t) except +raise_error
        void clip(int64_t, int64_t) except +raise_error

cdef extern from "cagecore/measures/lifetimes/survival.hpp" namespace "cagecore" nogil:
    cdef cppclass Spans:
        pass

    cdef cppclass CClock "cagecore::Clock":
        void advance(Span[double], Span[double], Span[double]) except +raise_error
        size_t size()
        double mean_time(size_t)
        Spans spans(Span[int64_t], Span[int64_t]) except +raise_error

    cdef cppclass CSurvival "cagecore::Survival":
        void add(Span[Life]) except +raise_error
        Array[double] sums(const CClock&, size_t, Span[int64_t]) except +raise_error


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
        cdef Events events = self.tracker.cut_off()
        return as_arrays(take_arrays(events))

    def replay(self, arrays):
        """Adds a frame that was stored with no events, and returns those."""
        cdef shared_ptr[CageList] cages = shared_ptr[CageList](new CageList())
        cdef TrackedFrame frame
        cdef Given of_cages = given_for(take_arrays(deref(cages)), arrays)
        cdef Given of_frame = given_for(take_arrays(frame), arrays)
        cdef Call call = Call(1)
        cdef Events events
        with nogil:
            load_arrays(deref(cages), of_cages.buffers)
            load_arrays(frame, of_frame.buffers)
            deref(cages).check()
            frame.check(deref(cages))
            self.tracker.add(deref(call.run), cages, frame, events)
        return as_arrays(take_arrays(events))


def read_events(arrays, places, window=None):
    """The checked events of the frames at `places`, perhaps clipped to a `window` of places."""
    cdef StoredEvents events
    cdef Given given = given_for(take_arrays(events), arrays)
    cdef int64_t start = places.start, stop = places.stop
    with nogil:
        load_arrays(events, given.buffers)
        events.check(start, stop)
    if window is not None:
        events.clip(window.start, window.stop)
    return as_arrays(take_arrays(events))


cdef class Clock:
    cdef CClock clock

    def advance(self, numbers, times, after_break):
        self.clock.advance(doubles_in(numbers), doubles_in(times), doubles_in(after_break))

    @property
    def n_frames(self):
        return self.clock.size()

    def mean_time(self, size_t lag):
        return self.clock.mean_time(lag)

    def spans(self, events):
        """The columns that lives, stays and residences share."""
        first, last = events["first"].copy(), events["last"].copy()
        cdef Spans spans = self.clock.spans(wholes_in(first), wholes_in(last))
        return as_arrays(take_arrays(spans)) | {"cut_at_end": events["cut_at_end"]}


cdef class Survival:
    cdef CSurvival survival

    def add(self, lives):
        cdef const uint8_t[::1] memory = lives.view("u1")
        cdef size_t count = memory.shape[0] // sizeof(Life)
        if count > 0:
            self.survival.add(Span[Life](<const Life*>&memory[0], count))

    def sums(self, Clock clock not None, size_t n_labels, lags):
        cdef Span[int64_t] frames = wholes_in(lags)
        cdef Array[double] sums
        with nogil:
            sums = self.survival.sums(clock.clock, n_labels, frames)
        return as_array(hand_over(sums)).reshape(n_labels, len(lags), 3)
