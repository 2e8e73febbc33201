# GRADE's own analysis, faults included.

cdef extern from "cagecore/compat/grade/grade.hpp" namespace "cagecore::grade" nogil:
    cdef cppclass GradeOptions "cagecore::grade::Options":
        double r, d1, d2, theta
        bool f4

    cdef cppclass CGradeFrame "cagecore::grade::Frame":
        vector[Vec3] water, solutes
        size_t solutes_before
        string name_a, name_b, outside_domain
        vector[string] residues

    cdef struct GradeResult "cagecore::grade::Result":
        size_t pentagons, hexagons
        vector[size_t] cups, cages, filled
        vector[string] files
        string f4

    CGradeFrame read_frame(string_view, string_view) except +raise_error
    GradeResult c_analyse "cagecore::grade::analyse"(
        Run&, const CGradeFrame&, const GradeOptions&, bool
    ) except +raise_error


cdef class GradeFrame:
    cdef CGradeFrame frame

    def __cinit__(self, bytes atom_lines not None, bytes box_line not None):
        cdef string_view atoms = text_in(atom_lines), box = text_in(box_line)
        with nogil:
            self.frame = read_frame(atoms, box)

    @property
    def outside_domain(self):
        return self.frame.outside_domain.decode()

    @property
    def solutes(self):
        return (self.frame.solutes_before, self.frame.solutes.size(), self.frame.name_a,
                self.frame.name_b, self.frame.residues)

    def water(self):
        cdef vector[Vec3] sites = self.frame.water
        return as_array(hand_over(sites))

    def analyse(self, double r, double d1, double d2, double theta, bool f4, bool all_files):
        cdef GradeOptions options
        options.r, options.d1, options.d2, options.theta, options.f4 = r, d1, d2, theta, f4
        cdef Call call = Call(1)
        cdef GradeResult result
        with nogil:
            result = c_analyse(deref(call.run), self.frame, options, all_files)
        return result
