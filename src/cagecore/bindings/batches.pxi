# The formats that workers read, and their batches of frames.

cdef extern from "cagecore/io/binary_formats.hpp" namespace "cagecore" nogil:
    cdef cppclass Basis:
        const Vec3* data()

    cdef cppclass FileFrame:
        Array[Vec3] positions
        optional[Basis] box
        double time, step

    cdef struct FrameBytes:
        int64_t offset, size

    cdef cppclass CFrameFormat "cagecore::FrameFormat":
        FileFrame read(string_view) except +raise_error

    cdef struct XdrHeader:
        int64_t size, atoms, step
        double time

    cdef cppclass CXdrFormat "cagecore::XdrFormat"(CFrameFormat):
        CXdrFormat(bool)
        XdrHeader header(string_view) except +raise_error

    const size_t xdr_header_bytes "cagecore::XdrFormat::header_bytes"
    double c_shortest_decimal "cagecore::shortest_decimal"(float)

    cdef struct DcdLayout:
        int64_t n_atoms, frame_bytes
        int marker_bytes
        bool is_big_endian
        vector[double] cell, directions
        vector[int] length_places

    cdef cppclass CDcdFormat "cagecore::DcdFormat"(CFrameFormat):
        CDcdFormat(DcdLayout) except +raise_error

cdef extern from "cagecore/io/text_format.hpp" namespace "cagecore" nogil:
    cdef struct TextLayout:
        string head, foot, rows, landmark
        size_t n_rows
        int lines_to_end
        double time_factor, time_divisor, box_unit
        vector[int] box_places
        vector[double] box_factors, box, origin, transform
        bool is_scaled

    cdef cppclass CTextFormat "cagecore::TextFormat"(CFrameFormat):
        CTextFormat(TextLayout, string_view) except +raise_error

    Array[Vec3] c_dump_cell "cagecore::dump_cell"(Span[double]) except +raise_error

cdef extern from "cagecore/pipeline/batch.hpp" namespace "cagecore" nogil:
    cdef cppclass FileStretch:
        shared_ptr[const CFrameFormat] format
        int descriptor "file.descriptor"
        string_view text
        Array[FrameBytes] frames
        void locate(int64_t, size_t) except +raise_error
        void cut(size_t) except +raise_error

    cdef cppclass FrameRecipe:
        CFrame model
        double cutoff, scale, guest_scale
        Vec3 centre
        size_t n_atoms, n_guest_atoms, halo, lead
        bool keeps_box, has_own_times, needs_steps
        Span[Index] oxygens, hydrogens, members, offsets, bonded_first, bonded_second
        Span[double] longest_bonds

    cdef struct WantedFrame:
        int64_t row, number
        bool is_kept, is_checked

    cdef cppclass Batch:
        vector[unique_ptr[CFrameResult]] results
        Array[double] stamps
        size_t n_passed

    Batch analyse_batch(
        Run&, const CPlan&, const FrameRecipe&, const FileStretch&, const FileStretch*,
        vector[WantedFrame]&
    ) except +raise_error
    bool gives_model(
        const FrameRecipe&, const FileStretch&, const FileStretch*, const CFrame&, double, double
    ) except +raise_error

XDR_HEADER_BYTES = xdr_header_bytes


def shortest_decimal(float value):
    return c_shortest_decimal(value)


def dump_cell(bounds):
    cdef Array[Vec3] rows = c_dump_cell(doubles_in(bounds))
    return as_points(rows)


cdef class FrameFormat:
    cdef shared_ptr[const CFrameFormat] format


cdef class XdrFormat(FrameFormat):
    def __cinit__(self, bool is_xtc):
        self.format.reset(new CXdrFormat(is_xtc))

    def header(self, bytes start not None):
        """The frame's size in bytes, its atoms that have positions, its time and its step."""
        cdef XdrHeader header = (<CXdrFormat*>self.format.get()).header(text_in(start))
        return header.size, header.atoms, header.time, header.step

    def read(self, bytes data not None):
        """The positions, and the box or None."""
        cdef string_view view = text_in(data)
        cdef FileFrame frame
        with nogil:
            frame = (<CFrameFormat*>self.format.get()).read(view)
        box = None
        if frame.box.has_value():
            box = numpy.array(<const double[:3, :3]><const double*>deref(frame.box).data())
        return as_points(frame.positions), box


cdef class DcdFormat(FrameFormat):
    def __cinit__(self, DcdLayout layout):
        self.format.reset(new CDcdFormat(layout))


cdef class TextFormat(FrameFormat):
    def __cinit__(self, TextLayout layout, bytes model not None):
        self.format.reset(new CTextFormat(layout, text_in(model)))


cdef class Stretch:
    """Up to `count` frames from `offset` in an open file; or those of `text`, of `count` lines."""

    cdef FileStretch stretch
    cdef readonly bytes text

    def __cinit__(self, FrameFormat format not None, size_t count, int descriptor=-1,
                  int64_t offset=0, bytes text=None):
        if not format.format.get():
            raise CagefindError("a stretch needs a format")
        self.stretch.format, self.stretch.descriptor = format.format, descriptor
        self.text, self.stretch.text = text, text_in(text)
        with nogil:
            if text is None:
                self.stretch.locate(offset, count)
            else:
                self.stretch.cut(count)

    def __len__(self):
        return self.stretch.frames.size()

    def bounds(self, size_t row):
        """Where a frame's bytes start and end."""
        if row >= self.stretch.frames.size():
            raise IndexError(row)
        cdef FrameBytes frame = self.stretch.frames[row]
        return frame.offset, frame.offset + frame.size


cdef const FileStretch* second_of(list stretches) except? NULL:
    return &(<Stretch?>stretches[1]).stretch if len(stretches) > 1 else NULL


cdef class BatchAnalyser:
    """Each of its calls takes the same frames of the file and of any guest file."""

    cdef FrameRecipe recipe
    cdef Plan plan
    cdef tuple arrays  # which `recipe` points into

    def __cinit__(self, Plan plan not None, Frame model not None, double cutoff, *, sizes, scales,
                  tuple waters, tuple guests, tuple watched, bool keeps_box, bool has_own_times,
                  bool needs_steps, centre, size_t halo, size_t lead):
        self.plan, self.arrays = plan, (model, waters, guests, watched)
        cdef FrameRecipe* recipe = &self.recipe
        recipe.model, recipe.cutoff, recipe.keeps_box = model.frame, cutoff, keeps_box
        recipe.has_own_times, recipe.needs_steps = has_own_times, needs_steps
        recipe.n_atoms, recipe.n_guest_atoms = sizes[0], sizes[len(sizes) - 1]
        recipe.halo, recipe.lead = halo, lead
        recipe.scale, recipe.guest_scale = scales[0], scales[len(scales) - 1]
        recipe.oxygens, recipe.hydrogens = indices_in(waters[0]), indices_in(waters[1])
        recipe.members, recipe.offsets = indices_in(guests[0]), indices_in(guests[1])
        recipe.centre.x, recipe.centre.y, recipe.centre.z = (
            [numpy.nan] * 3 if centre is None else centre)
        if watched is not None:
            recipe.bonded_first = indices_in(watched[0])
            recipe.bonded_second = indices_in(watched[1])
            recipe.longest_bonds = doubles_in(watched[2])

    def gives_model(self, list stretches not None, Frame model not None, time, step):
        time, step = (numpy.nan if each is None else each for each in (time, step))
        return gives_model(self.recipe, (<Stretch?>stretches[0]).stretch, second_of(stretches),
                           model.frame, time, step)

    def analyse(self, list stretches not None, list wanted not None):
        """`wanted` has each frame's row, its number, and whether it is kept and checked.

        Returns their results, their times and steps, and how many rows were passed.
        """
        cdef const FileStretch* file = &(<Stretch?>stretches[0]).stretch
        cdef const FileStretch* guests = second_of(stretches)
        cdef vector[WantedFrame] frames
        for row, number, is_kept, is_checked in wanted:
            if row < self.recipe.halo:
                raise IndexError(row)
            frames.push_back(WantedFrame(row, number, is_kept, is_checked))
        cdef Call call = Call(1)
        cdef Batch batch
        with nogil:
            batch = analyse_batch(deref(call.run), self.plan.plan, self.recipe, deref(file), guests,
                                  frames)
        cdef FrameResult done
        cdef double time, step
        cdef size_t i
        results, stamps = [], []
        for i in range(batch.results.size()):
            done = FrameResult.__new__(FrameResult)
            done.owned.swap(batch.results[i])
            results.append(done)
            time, step = batch.stamps[2 * i], batch.stamps[2 * i + 1]
            stamps.append((time if time == time else None, int(step) if step == step else None))
        return results, stamps, batch.n_passed
