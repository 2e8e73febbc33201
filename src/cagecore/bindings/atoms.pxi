# Work on the columns of a file's atoms.

cdef extern from "cagecore/parallel/sort.hpp" namespace "cagecore" nogil:
    const Index no_index

    cdef cppclass Order:
        Array[Index] items
        Index repeated

    Order c_order_by "cagecore::order_by"(Run&, Span[int64_t]) except +raise_error

cdef extern from "cagecore/atoms/columns.hpp" namespace "cagecore" nogil:
    vector[size_t] c_count_labels "cagecore::count_labels"(
        Run&, Span[Index], size_t
    ) except +raise_error
    Array[Index] c_select_atoms "cagecore::select_atoms"(
        Run&, Span[Index], Span[uint8_t]
    ) except +raise_error
    Array[Index] c_select_in_cube "cagecore::select_in_cube"(
        Run&, Span[Vec3], Vec3, double
    ) except +raise_error
    bool c_all_within "cagecore::all_within"(Run&, Span[double], double) except +raise_error
    Array[char] c_take_rows "cagecore::take_rows"(
        Run&, const char*, size_t, size_t, Span[Index]
    ) except +raise_error
    vector[pair[size_t, size_t]] c_tally_rows "cagecore::tally_rows"(
        const char*, size_t, size_t
    ) except +raise_error
    void c_transform_points "cagecore::transform_points"(
        Run&, Vec3*, size_t, const Vec3*, Vec3
    ) except +raise_error


def order_by(const int64_t[::1] keys not None, int threads):
    if keys.shape[0] == 0:
        return None, None
    cdef Span[int64_t] span = Span[int64_t](&keys[0], keys.shape[0])
    cdef Call call = Call(threads)
    cdef Order order
    with nogil:
        order = c_order_by(deref(call.run), span)
    return (as_indices(order.items) if order.items.size() else None,
            None if order.repeated == no_index else keys[order.repeated])


def count_labels(label_of, size_t n_labels, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Call call = Call(threads)
    cdef vector[size_t] counts
    with nogil:
        counts = c_count_labels(deref(call.run), labels, n_labels)
    return counts


def select_atoms(label_of, bytes wanted not None, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Span[uint8_t] flags = bytes_in(wanted)
    cdef Call call = Call(threads)
    cdef Array[Index] atoms
    with nogil:
        atoms = c_select_atoms(deref(call.run), labels, flags)
    return as_indices(atoms)


def select_in_cube(points, double x, double y, double z, double side, int threads):
    cdef Span[Vec3] span = points_in(points)
    cdef Vec3 centre
    centre.x, centre.y, centre.z = x, y, z
    cdef Call call = Call(threads)
    cdef Array[Index] inside
    with nogil:
        inside = c_select_in_cube(deref(call.run), span, centre, side)
    return as_indices(inside)


def all_within(const double[::1] numbers not None, double limit, int threads):
    if numbers.shape[0] == 0:
        return True
    cdef Span[double] span = Span[double](&numbers[0], numbers.shape[0])
    cdef Call call = Call(threads)
    cdef bool within
    with nogil:
        within = c_all_within(deref(call.run), span, limit)
    return within


def take_rows(const uint8_t[:, ::1] rows not None, chosen, int threads):
    cdef Span[Index] indices = indices_in(chosen)
    cdef Call call = Call(threads)
    cdef Array[char] taken
    with nogil:
        taken = c_take_rows(
            deref(call.run), <const char*>&rows[0, 0], rows.shape[0], rows.shape[1], indices
        )
    return as_array(hand_over(taken), "u1")


def tally_rows(const uint8_t[:, ::1] rows not None):
    cdef vector[pair[size_t, size_t]] tallies
    with nogil:
        tallies = c_tally_rows(<const char*>&rows[0, 0], rows.shape[0], rows.shape[1])
    return tallies


def transform_points(double[:, ::1] points not None, axes_and_origin, int threads):
    cdef Span[Vec3] rows = points_in(axes_and_origin)
    if rows.size() != 4:
        raise CagefindError("a transform has three axes and an origin")
    cdef size_t count = points_in(points).size()
    cdef Call call = Call(threads)
    with nogil:
        c_transform_points(deref(call.run), <Vec3*>&points[0, 0], count, &rows[0], rows[3])
