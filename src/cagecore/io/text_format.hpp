// The frames of a text file that are like a model frame: the same atoms in as many lines, between a
// head and a foot in which only the numbers differ.
#pragma once

#include "cagecore/io/atom_lines.hpp"
#include "cagecore/io/frame_format.hpp"

namespace cagecore {

struct TextLayout {
  // In these templates a blank stands for one or more, and blanks before a number or at either end
  // of a line are free. %t is the time, %s the step, %b the box's next number, and %n any number.
  std::string head, foot;
  std::size_t n_rows;  // the lines between them
  std::string rows;    // their layout, as AtomScanner takes it
  // A line that each frame has once, and how many lines after its start the frame ends. That is
  // not positive for a line of the next frame's head.
  std::string landmark;
  int lines_to_end;
  double time_factor, time_divisor;  // to ps

  // With numbers for the box: for each of its nine, the place among them, or -1 for zero, and a
  // factor. Without these, the numbers are the bounds of a LAMMPS dump.
  std::vector<int> box_places;
  std::vector<double> box_factors;
  double box_unit;  // in ångström
  // As the model has them, for a frame that does not state them. Each may be empty.
  std::vector<double> box, origin, transform;
  bool is_scaled;  // whether a dump's coordinates are fractions of its box
};

// The rows of a dump's box and then its origin, from its 6, 9 or 12 bounds.
Array<Vec3> dump_cell(Span<double> bounds);

class TextFormat : public FrameFormat {
 public:
  // Throws Error unless the model's text fits the layout.
  TextFormat(TextLayout layout, std::string_view model);

  // It looks for the landmark near where it is due, and so need not read the frame.
  FrameBytes locate(const OpenFile& file, std::int64_t offset) const override;
  FileFrame read(std::string_view bytes) const override;
  bool guesses() const override { return true; }
  void check(std::string_view bytes) const override;

 private:
  struct Parts {
    std::string_view rows;
    double time = NAN, step = NAN;
    std::vector<double> box;
  };

  Parts split(std::string_view bytes) const;
  // In the order of their ids.
  AtomTable scan(std::string_view rows, AtomScanner& scanner) const;

  TextLayout layout_;
  AtomTable atoms_;  // the model's, without their positions
  std::vector<std::string> labels_;
  std::int64_t usual_size_, landmark_due_;  // from the start of a frame
};

}  // namespace cagecore
