# A frame's whole work, and the chunks that its results are gathered in.

cdef extern from "cagecore/pipeline/chunk.hpp" namespace "cagecore" nogil:
    cdef cppclass Search:
        NetworkOptions network
        Finder finder
        FinderOptions options

    cdef cppclass CPlan "cagecore::Plan":
        Search search
        vector[Measure] measures
        map[string, double] options
        bool counts_kinds, finds_only_secs, uses_neighbours, tracks, for_folder
        bool finds_rings, finds_cages, keeps_waters
        optional[Within] within

    cdef struct FrameHeader:
        double index, time, step, n_waters

    cdef cppclass CFrameResult "cagecore::FrameResult":
        RecordColumns record
        uint64_t checksum
        map[string, Array[double]] water_values

    CFrameResult c_analyse_frame "cagecore::analyse_frame"(
        Run&, const CPlan&, FrameHeader, Neighbours*, const CAdditiveAtoms&, const CRings*, bool,
        unique_ptr[CCageTable]*
    ) except +raise_error

    cdef cppclass Region:
        pass

    cdef cppclass CBlockSum "cagecore::BlockSum":
        CBlockSum(FrameHeader, const CFrame&, int) except +raise_error
        void add(
            Run&, const CPlan&, Neighbours&, const Region&, Span[int64_t], Span[int64_t]
        ) except +raise_error
        RecordColumns finish() except +raise_error

    cdef cppclass FrameLayout:
        pass

    Array[Vec3] unpack_points(const FrameLayout&, Span[int64_t]) except +raise_error

    cdef cppclass CStoredFrames "cagecore::StoredFrames":
        Array[FrameLayout] layouts
        void check() except +raise_error
        CCages restore(Run&, size_t, const CFrame&) except +raise_error

    cdef cppclass CoordinateReader:
        Span[int64_t] read(const CStoredFrames&, size_t) except +raise_error

    cdef cppclass CChunk "cagecore::Chunk":
        Array[uint64_t] checksums
        bool is_whole
        void add(Run&, CFrameResult&, CTracker*) except +raise_error
        void reopen() except +raise_error


cdef class Plan:
    cdef CPlan plan

    def __cinit__(self, str method, NetworkOptions network, FinderOptions finder_options,
                  list measures, dict options, *, bool counts_kinds, bool finds_only_secs,
                  bool uses_neighbours, bool tracks, bool for_folder, bool finds_rings,
                  bool finds_cages, bool keeps_waters, dict within):
        self.plan.search.network, self.plan.search.options = network, finder_options
        self.plan.search.finder = finders.at(method.encode())
        for name in measures:
            self.plan.measures.push_back(kernels.at(name.encode()))
        self.plan.options = options_in(options)
        self.plan.counts_kinds, self.plan.finds_only_secs = counts_kinds, finds_only_secs
        self.plan.uses_neighbours = uses_neighbours
        self.plan.tracks, self.plan.for_folder = tracks, for_folder
        self.plan.finds_rings, self.plan.finds_cages = finds_rings, finds_cages
        self.plan.keeps_waters = keeps_waters
        cdef Within zone
        if within is not None:
            zone = within
            self.plan.within = zone


cdef class FrameResult:
    cdef CFrameResult result

    def __init__(self, arrays=None):
        cdef Given given
        if arrays is not None:
            given = given_for(take_arrays(self.result), arrays)
            load_arrays(self.result, given.buffers)

    def __reduce__(self):
        return FrameResult, (as_arrays(copy_arrays(self.result)),)

    def record(self):
        return as_arrays(copy_arrays(self.result.record))

    def as_dict(self, place_of):
        """`place_of` takes a column's pointer, and gives what `make_record` needs of it."""
        cdef RecordColumns* record = &self.result.record
        cdef vector[uint8_t] kinds
        cdef size_t i, column
        places = []
        for i in range(record.values.size()):
            column = record.columns.values[i]
            places.append(place_of(record.pointers.at(column)))
            kinds.push_back(<uint8_t>record.kinds[column])
        return record_of(places, kinds.data(), &record.values[0]) if places else {}

    def take_water_values(self):
        columns = {}
        entry = self.result.water_values.begin()
        while entry != self.result.water_values.end():
            columns[deref(entry).first.decode()] = as_array(hand_over(deref(entry).second))
            preincrement(entry)
        return columns

    def extend_record(self, arrays):
        cdef RecordColumns more = records_in(arrays)
        self.result.record.extend_last(more)


def analyse_frame(Plan plan not None, FrameHeader header, Frame frame, AdditiveAtoms additives,
                  Rings rings, bool is_kept, bool keeps_table, int threads):
    """Given its rings, a plan that only counts needs no frame. No other thread may use `frame`."""
    if frame is None and (rings is None or plan.plan.for_folder or plan.plan.tracks or is_kept):
        raise CagefindError("this analysis needs the frame")
    cdef Neighbours* neighbours = <Neighbours*>NULL if frame is None else frame.neighbours.get()
    cdef CAdditiveAtoms atoms = additives_in(additives, frame)
    cdef const CRings* found = <const CRings*>NULL if rings is None else &rings.rings
    cdef unique_ptr[CCageTable] table
    cdef Call call = Call(threads)
    cdef FrameResult done = FrameResult.__new__(FrameResult)
    with nogil:
        done.result = c_analyse_frame(deref(call.run), plan.plan, header, neighbours, atoms, found,
                                      is_kept, &table if keeps_table else NULL)
    return done, wrap_table(table.release(), frame) if keeps_table else None


cdef Span[int64_t] numbers_in(const int64_t[::1] numbers, size_t count) except *:
    if <size_t>numbers.shape[0] != count:
        raise CagefindError("each molecule of a block needs its number")
    return Span[int64_t](&numbers[0] if count else <const int64_t*>NULL, count)


cdef class BlockSum:
    cdef unique_ptr[CBlockSum] sum
    cdef Frame outline

    def __cinit__(self, FrameHeader header, Frame outline not None, int scratch):
        self.outline = outline
        self.sum.reset(new CBlockSum(header, outline.frame, scratch))

    def add(self, Plan plan not None, Frame block not None, region, water_numbers, guest_numbers,
            int threads):
        """The rows of `region` are the three normals of the block's core, and its two corners."""
        cdef Span[Vec3] rows = points_in(region)
        if rows.size() * sizeof(Vec3) != sizeof(Region):
            raise CagefindError("a region has five rows")
        cdef Span[int64_t] waters = numbers_in(water_numbers, block.frame.oxygens.size())
        cdef Span[int64_t] guests = numbers_in(guest_numbers, block.frame.guests.size())
        cdef Call call = Call(threads)
        with nogil:
            deref(self.sum).add(deref(call.run), plan.plan, deref(block.neighbours),
                                deref(<const Region*>&rows[0]), waters, guests)

    def finish(self, uint64_t checksum):
        cdef FrameResult done = FrameResult.__new__(FrameResult)
        done.result.record, done.result.checksum = deref(self.sum).finish(), checksum
        return done


cdef class Chunk:
    cdef CChunk chunk

    def __init__(self, arrays=None):
        cdef Given given
        if arrays is not None:
            given = given_for(take_arrays(self.chunk), arrays)
            load_arrays(self.chunk, given.buffers)
            self.chunk.reopen()

    def __len__(self):
        return self.chunk.checksums.size()

    def add(self, FrameResult done not None, Tracker tracker, bool keeps_record, int threads):
        """Uses the result up. Unless it is kept, its record too is freed here, without the GIL."""
        cdef CTracker* follower = <CTracker*>NULL if tracker is None else &tracker.tracker
        # Ctrl-C waits, since it would leave the frame half added.
        cdef unique_ptr[Run] run = unique_ptr[Run](new Run(threads, NULL))
        with nogil:
            self.chunk.add(deref(run), done.result, follower)
            if not keeps_record:
                done.result.record = RecordColumns()

    def take(self):
        """Its arrays. It is then empty again."""
        if not self.chunk.is_whole:
            raise CagefindError("there was not enough memory to keep the last frames")
        cdef vector[Buffer] buffers
        with nogil:
            buffers = take_arrays(self.chunk)
        return as_arrays(buffers)


cdef class StoredFrames:
    cdef CStoredFrames frames
    cdef CoordinateReader reader
    cdef object lock  # of the reader

    def __cinit__(self, arrays):
        cdef Given given = given_for(take_arrays(self.frames), arrays)
        load_arrays(self.frames, given.buffers)
        self.frames.check()
        self.lock = allocate_lock()

    cdef void check_row(self, size_t row) except *:
        if row >= self.frames.layouts.size():
            raise IndexError(row)

    def layouts(self):
        cdef Array[FrameLayout] layouts = self.frames.layouts
        return as_array(hand_over(layouts))

    def points(self, size_t row):
        self.check_row(row)
        cdef Span[int64_t] coordinates
        cdef Array[Vec3] points
        with self.lock, nogil:
            coordinates = self.reader.read(self.frames, row)
            points = unpack_points(self.frames.layouts[row], coordinates)
        return as_points(points)

    def cages(self, size_t row, Frame frame not None, int threads):
        self.check_row(row)
        cdef Call call = Call(threads)
        cdef CCages cages
        with nogil:
            cages = self.frames.restore(deref(call.run), row, frame.frame)
        return new_table(cages, frame)
