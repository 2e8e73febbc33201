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
        vector[TypeMeans] means
        vector[string] kept, wanted
        bool counts_kinds, finds_only_secs, uses_neighbours, tracks, for_folder, only_counts
        bool finds_rings, finds_cages
        optional[Within] within

    cdef struct FrameHeader:
        double index, time, step, n_waters
        bool after_break

    cdef cppclass KnownCages:
        const CCageTable* table
        Array[size_t] bonds, rings

    cdef cppclass CVoter "cagecore::Voter":
        CVoter(Run&, shared_ptr[const CBonds]) except +raise_error

    ctypedef const CVoter* CVoterPointer "const cagecore::Voter*"

    cdef cppclass Smoothing:
        vector[CVoterPointer] window
        const CVoter* own
        bool is_checked

    shared_ptr[const CBonds] search_bonds(
        Run&, const CPlan&, Neighbours&, const CAdditiveAtoms&
    ) except +raise_error

    cdef cppclass GroupMembers:
        pass

    cdef cppclass CGroupTracker "cagecore::GroupTracker":
        void add(const GroupMembers&, RecordColumns&, Columns&) except +raise_error

    cdef cppclass CFrameResult "cagecore::FrameResult":
        CFrameResult() except +raise_error
        GroupMembers members
        RecordColumns record
        uint64_t checksum
        shared_ptr[CageList] cages
        TrackedFrame tracked
        Columns columns

    unique_ptr[CFrameResult] c_analyse_frame "cagecore::analyse_frame"(
        Run&, const CPlan&, FrameHeader, Neighbours*, const CAdditiveAtoms&, const CRings*,
        const KnownCages&, const Smoothing&, bool, unique_ptr[CCageTable]*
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

    cdef cppclass CStoredFrames "cagecore::StoredFrames":
        Array[FrameLayout] layouts
        void check() except +raise_error
        CCages restore(Run&, size_t, const CFrame&) except +raise_error

    cdef cppclass FrameDecoder:
        Array[Vec3] points(const CStoredFrames&, size_t) except +raise_error
        Columns columns(const CStoredFrames&, size_t) except +raise_error

    void add_tracking(CFrameResult&) except +raise_error
    Events follow_stored_cages(Run&, const CStoredFrames&, CTracker&) except +raise_error

    cdef cppclass CChunk "cagecore::Chunk":
        Array[uint64_t] checksums
        bool is_whole
        void track(Run&, CFrameResult&, CTracker&) except +raise_error
        void pack(CFrameResult&) except +raise_error
        void reopen() except +raise_error

cdef extern from "cagecore/tables/json_line.hpp" namespace "cagecore":
    ctypedef void* RealSpeller
    const RealSpeller spell_real "cagecore::glue::spell_real"
    string json_line(const RecordColumns&, const vector[string]&, RealSpeller) except +raise_error

cdef extern from "cagecore/pipeline/stored_rows.hpp" namespace "cagecore" nogil:
    cdef cppclass StoredRows:
        Array[Index] sizes
        Columns columns

    StoredRows read_rows(
        Run&, const CStoredFrames&, FrameDecoder&, Span[Index], const vector[string]&,
        const Neighbours&, const NetworkOptions&, const map[string, double]&
    ) except +raise_error

cdef extern from "cagecore/measures/lifetimes/non_secs.hpp" namespace "cagecore" nogil:
    cdef cppclass NonSecLives:
        pass

    cdef cppclass CNonSecTracer "cagecore::NonSecTracer":
        NonSecLives lives
        void add(Run&, const CageList&, TrackedFrame) except +raise_error


cdef class Plan:
    cdef CPlan plan

    def __cinit__(self, str method, NetworkOptions network, FinderOptions finder_options,
                  list measures, dict options, *, dict means, list kept, list wanted,
                  bool counts_kinds, bool finds_only_secs, bool uses_neighbours, bool tracks,
                  bool for_folder, bool only_counts, bool finds_rings, bool finds_cages,
                  dict within):
        self.plan.search.network, self.plan.search.options = network, finder_options
        self.plan.search.finder = finders.at(method.encode())
        for name in measures:
            self.plan.measures.push_back(kernels.at(name.encode()))
        self.plan.options = options_in(options)
        self.plan.counts_kinds, self.plan.finds_only_secs = counts_kinds, finds_only_secs
        self.plan.uses_neighbours, self.plan.only_counts = uses_neighbours, only_counts
        self.plan.tracks, self.plan.for_folder = tracks, for_folder
        self.plan.finds_rings, self.plan.finds_cages = finds_rings, finds_cages
        self.plan.kept, self.plan.wanted = strings_in(kept), strings_in(wanted)
        for path, keys in means.items():
            self.plan.means.push_back(means_in(path, keys))
        cdef Within zone
        if within is not None:
            zone = within
            self.plan.within = zone


cdef class FrameResult:
    cdef unique_ptr[CFrameResult] owned  # null while it is empty
    cdef bool is_extended  # perhaps in objects that it had

    cdef CFrameResult* result(self) except NULL:
        if not self.owned:
            self.owned.reset(new CFrameResult())
        return self.owned.get()

    def __init__(self, arrays, dict columns not None, bool is_extended=True):
        cdef Given given = given_for(take_arrays(deref(self.result())), arrays)
        load_arrays(deref(self.result()), given.buffers)
        self.result().record.check()
        self.is_extended = is_extended
        for key, column in columns.items():
            self.result().columns.each.push_back(column_in(key, column))

    def __reduce__(self):
        cdef Columns columns = self.result().columns
        arrays = as_arrays(copy_arrays(deref(self.result())))
        return FrameResult, (arrays, as_columns(columns), self.is_extended)

    def record(self):
        return as_arrays(copy_arrays(self.result().record))

    def as_dict(self, place_of):
        """`place_of` takes a column's pointer, and gives what `make_record` needs of it."""
        cdef RecordColumns* record = &self.result().record
        cdef vector[uint8_t] kinds
        cdef size_t i, column
        cdef Text pointer
        places = []
        for i in range(record.values.size()):
            column = record.columns.values[i]
            pointer = record.pointers[column]
            places.append(place_of(pointer.data()[:pointer.size()]))
            kinds.push_back(<uint8_t>record.kinds[column])
        return record_of(places, kinds.data(), &record.values[0]) if places else {}

    def as_json(self, list left_out not None):
        """The record without some keys of its top level, or "" if only json.dumps can write it."""
        if self.is_extended:
            return ""
        return json_line(self.result().record, strings_in(left_out), spell_real).decode()

    def set_time(self, double time):
        """Replaces the time, which is a record's second value."""
        if self.result().record.values.size() > 1:
            self.result().record.values[1] = time

    def extend_record(self, arrays):
        cdef RecordColumns more = records_in(arrays)
        self.result().record.extend_last(more)
        self.is_extended = True


cdef class Voter:
    """A frame's own bonds, for the vote."""

    cdef unique_ptr[CVoter] voter

    def __cinit__(self, Plan plan not None, Frame frame not None, AdditiveAtoms additives,
                  int threads):
        cdef CAdditiveAtoms atoms = additives_in(additives, frame)
        cdef Call call = Call(threads)
        cdef shared_ptr[const CBonds] bonds
        with frame.lock, nogil:
            bonds = search_bonds(deref(call.run), plan.plan, deref(frame.neighbours), atoms)
            self.voter.reset(new CVoter(deref(call.run), bonds))


cdef class GroupTracker:
    cdef CGroupTracker tracker

    def __init__(self, state=None):
        cdef Given given
        if state is not None:
            given = given_for(take_arrays(self.tracker), state)
            load_arrays(self.tracker, given.buffers)

    def state(self):
        return as_arrays(copy_arrays(self.tracker))

    def add(self, FrameResult done not None):
        """Gives the bodies and grains in a frame's record and columns their lasting ids."""
        cdef CFrameResult* result = done.result()
        with nogil:
            self.tracker.add(result.members, result.record, result.columns)


def analyse_frame(Plan plan not None, FrameHeader header, Frame frame, AdditiveAtoms additives,
                  Rings rings, bool is_kept, bool keeps_table, int threads, tuple stored=None,
                  tuple voting=None):
    """Given its rings, a plan that only counts needs no frame. No other thread may use `frame`.

    `stored` is what an earlier run found in it: a CageTable, and the counts of bonds and rings.
    `voting` is the Voters of its window, its own, and whether it is checked.
    """
    cdef Smoothing smoothing
    if voting is not None:
        for voter in voting[0]:
            smoothing.window.push_back((<Voter?>voter).voter.get())
        smoothing.own, smoothing.is_checked = (<Voter?>voting[1]).voter.get(), voting[2]
    cdef KnownCages known
    if stored is not None:
        known.table = (<CageTable?>stored[0]).table.get()
        for count in stored[1]:
            known.bonds.push_back(count)
        for count in stored[2]:
            known.rings.push_back(count)
    if frame is None and (rings is None or plan.plan.for_folder or plan.plan.tracks or is_kept):
        raise CagefindError("this analysis needs the frame")
    cdef Neighbours* neighbours = <Neighbours*>NULL if frame is None else frame.neighbours.get()
    cdef CAdditiveAtoms atoms = additives_in(additives, frame)
    cdef const CRings* found = <const CRings*>NULL if rings is None else &rings.rings
    cdef unique_ptr[CCageTable] table
    cdef Call call = Call(threads)
    cdef FrameResult done = FrameResult.__new__(FrameResult)
    with nogil:
        done.owned = c_analyse_frame(deref(call.run), plan.plan, header, neighbours, atoms, found,
                                     known, smoothing, is_kept, &table if keeps_table else NULL)
    return done, wrap_table(table.release(), frame) if keeps_table else None


cdef class NonSecTracer:
    cdef CNonSecTracer tracer

    def add(self, FrameResult done not None, int threads):
        """Takes the result of a plan that tracks."""
        cdef CFrameResult* result = done.result()
        cdef Call call = Call(threads)
        with nogil:
            self.tracer.add(deref(call.run), deref(result.cages), result.tracked)

    def take(self):
        return as_arrays(take_arrays(self.tracer.lives))


cdef Span[int64_t] numbers_in(numbers, size_t count) except *:
    if <size_t>len(numbers) != count:
        raise CagefindError("each molecule of a block needs its number")
    return wholes_in(numbers)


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
        done.result().record, done.result().checksum = deref(self.sum).finish(), checksum
        return done


cdef vector[CFrameResult*] results_in(list results) except *:
    cdef vector[CFrameResult*] each
    for done in results:
        each.push_back((<FrameResult?>done).result())
    return each


cdef class Chunk:
    cdef CChunk chunk
    cdef list unpacked
    cdef bool keeps_records

    def __cinit__(self, *arguments):
        self.unpacked = []

    def __init__(self, arrays=None):
        cdef Given given
        if arrays is not None:
            given = given_for(take_arrays(self.chunk), arrays)
            load_arrays(self.chunk, given.buffers)
            self.chunk.reopen()

    def __len__(self):
        return self.chunk.checksums.size() + len(self.unpacked)

    def add(self, list results not None, Tracker tracker, bool keeps_records, int threads,
            bool packs_later=False):
        """Tracks the results and uses them up. Their records too are freed, unless they are kept.

        With `packs_later`, all that need not be done in order is left to `take`.
        """
        cdef vector[CFrameResult*] each = results_in(results)
        # Ctrl-C waits, since it would leave a frame half added.
        cdef unique_ptr[Run] run = unique_ptr[Run](new Run(threads, NULL))
        cdef size_t i
        if tracker is not None:
            with nogil:
                for i in range(each.size()):
                    each[min(i + 1, each.size() - 1)].tracked.fetch_ahead()
                    self.chunk.track(deref(run), deref(each[i]), tracker.tracker)
                    if keeps_records:
                        add_tracking(deref(each[i]))
        self.unpacked += results
        self.keeps_records = keeps_records
        if not packs_later:
            self.pack()

    cdef void pack(self) except *:
        cdef vector[CFrameResult*] each = results_in(self.unpacked)
        cdef vector[unique_ptr[CFrameResult]] used
        cdef size_t i
        used.resize(each.size())
        for i in range(0 if self.keeps_records else each.size()):
            used[i].swap((<FrameResult>self.unpacked[i]).owned)
        with nogil:
            for i in range(each.size()):
                self.chunk.pack(deref(each[i]))
                used[i].reset()
        self.unpacked = []

    def take(self):
        """Its arrays. It is then empty again."""
        if not self.chunk.is_whole:
            raise CagefindError("there was not enough memory to keep the last frames")
        self.pack()
        cdef vector[Buffer] buffers
        with nogil:
            buffers = take_arrays(self.chunk)
        return as_arrays(buffers)


cdef class StoredFrames:
    cdef CStoredFrames frames
    cdef FrameDecoder decoder
    cdef object lock  # of the decoder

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
        cdef Array[Vec3] points
        with self.lock, nogil:
            points = self.decoder.points(self.frames, row)
        return as_points(points)

    def columns(self, size_t row):
        """The kept columns of a frame."""
        self.check_row(row)
        cdef Columns columns
        with self.lock, nogil:
            columns = self.decoder.columns(self.frames, row)
        return as_columns(columns)

    def rows(self, chosen, list keys not None, Frame model not None, NetworkOptions network,
             dict options, int threads):
        """The number of rows that each chosen frame has, and some columns of those rows."""
        self.check_row(chosen.max())
        cdef Span[Index] frames = indices_in(chosen)
        cdef vector[string] names = strings_in(keys)
        cdef map[string, double] values = options_in(options)
        cdef Call call = Call(threads)
        cdef StoredRows found
        with self.lock, nogil:
            found = read_rows(deref(call.run), self.frames, self.decoder, frames, names,
                              deref(model.neighbours), network, values)
        return as_indices(found.sizes), as_columns(found.columns)

    def follow(self, Tracker tracker not None):
        """The lives that end in these frames, with their ids but not their types."""
        cdef Call call = Call(1)
        cdef Events events
        with nogil:
            events = follow_stored_cages(deref(call.run), self.frames, tracker.tracker)
        return as_arrays(take_arrays(events))["lives"]

    def cages(self, size_t row, Frame frame not None, int threads):
        self.check_row(row)
        cdef Call call = Call(threads)
        cdef CCages cages
        with nogil:
            cages = self.frames.restore(deref(call.run), row, frame.frame)
        return new_table(cages, frame)
