// A worker's share of a run: it reads a stretch of frames, gathers their molecules and analyses
// them.
#pragma once

#include "cagecore/io/frame_format.hpp"
#include "cagecore/pipeline/analyse.hpp"

namespace cagecore {

// Consecutive frames of one file.
struct FileStretch {
  std::shared_ptr<const FrameFormat> format;
  OpenFile file;
  std::string_view text;  // in place of the file, if the frames came from a stream
  Array<FrameBytes> frames;

  // Up to `count` frames from an offset in the file.
  void locate(std::int64_t offset, std::size_t count);
  // The frames of `text`, which have so many lines each.
  void cut(std::size_t n_lines);
};

// How the frames of a file become a Frame like the model, which Python has recognised.
struct FrameRecipe {
  Frame model;  // its waters are left out
  double cutoff;
  std::size_t n_atoms, n_guest_atoms;  // in the file, and in the one that has the guests
  std::size_t halo;                    // the frames on either side that vote on a frame's bonds
  std::size_t lead;  // a batch has the system fetch the stretch that lies so many ahead, unless 0
  double scale, guest_scale;  // from the formats' units to the user's
  Vec3 centre;                // of the box, where the file gives no origin; or NaN
  bool keeps_box;             // whether the model's box is the user's, for every frame
  bool has_own_times;         // whether the user's times will replace the file's
  bool needs_steps;           // for those times
  // The atoms of each water and guest, and the guests' bonds that must hold.
  Span<Index> oxygens, hydrogens, members, offsets, bonded_first, bonded_second;
  Span<double> longest_bonds;
};

struct WantedFrame {
  std::int64_t row;     // in the stretch
  std::int64_t number;  // in the trajectory
  bool is_kept;
  bool is_checked;  // as in Smoothing
};

struct Batch {
  std::vector<std::unique_ptr<FrameResult>> results;
  Array<double> stamps;      // the file's time and step for each
  std::size_t n_passed = 0;  // the frames of the stretch, up to the first that is unusual
};

// `guests` is null unless they have a file of their own. A frame that cannot be analysed ends the
// batch too, and is left to the way that can say why.
Batch analyse_batch(Run& run, const Plan& plan, const FrameRecipe& recipe, const FileStretch& file,
                    const FileStretch* guests, Span<WantedFrame> wanted);

// Whether the first frame of the stretches comes out as the whole `model`, to the bit.
bool gives_model(const FrameRecipe& recipe, const FileStretch& file, const FileStretch* guests,
                 const Frame& model, double time, double step);

}  // namespace cagecore
