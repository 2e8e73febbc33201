// All the work on one frame that needs no other frame: the search, the measures and the packing.
#pragma once

#include "cagecore/finders/finders.hpp"
#include "cagecore/measures/lifetimes/tracker.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/type_means.hpp"
#include "cagecore/measures/within.hpp"
#include "cagecore/network/network.hpp"
#include "cagecore/network/vote.hpp"
#include "cagecore/pipeline/packed_frame.hpp"

namespace cagecore {

struct Search {
  NetworkOptions network;
  Finder finder;
  FinderOptions options;
};

// `neighbours` is null for rings that came without a frame.
Cages search_cages(Run& run, Finder finder, const Rings& rings, const FinderOptions& options,
                   Neighbours* neighbours);

// What is done with every frame of a run.
struct Plan {
  Search search;
  std::vector<Measure> measures;
  MeasureOptions options;
  std::vector<TypeMeans> means;
  // The keys of the columns that the folder keeps, and of those that the caller reads from the
  // table.
  std::vector<std::string> kept, wanted;
  bool counts_kinds;  // whether a record has "kinds"
  bool finds_only_secs;
  bool uses_neighbours;  // whether a measure does, so that they are best found with the bonds
  bool tracks;           // whether lifetimes are measured
  bool for_folder;
  bool only_counts;  // whether nothing is wanted of the cages but their types
  bool finds_rings, finds_cages;
  std::optional<Within> within;
};

// What a record says of a frame before any search. NaN stands for what the file does not give.
struct FrameHeader {
  double index, time, step, n_waters;
  bool after_break;  // whether frames are missing before it
};

// What an earlier run found in a frame. It stands, since a search of the stored coordinates could
// differ from it by a bond.
struct KnownCages {
  const CageTable* table = nullptr;
  // As its record counts them. They are empty if the zone has changed; else the table's stands too.
  Array<std::size_t> bonds, rings;
};

// The frames whose vote gives one frame its bonds. With none, it has its own.
struct Smoothing {
  std::vector<const Voter*> window;
  const Voter* own = nullptr;
  bool is_checked = false;  // whether its cages are also counted without the vote
};

// A frame's own bonds, found in the way that suits the plan's measures.
std::shared_ptr<const Bonds> search_bonds(Run& run, const Plan& plan, Neighbours& neighbours,
                                          const AdditiveAtoms& additives);

// What the tracker says of a frame, until it has joined the record and the columns.
struct Tracking {
  Turnover turnover;
  Array<std::int64_t> cages, identities;  // of the tracked cages
  Array<Index> hosts;                     // as the tracker gives them
};

struct FrameResult {
  RecordColumns record;
  // The rest is only there if the tracker or the folder needs it.
  std::uint64_t checksum = 0;
  std::shared_ptr<CageList> cages = std::make_shared<CageList>();  // the tracker keeps the latest
  TrackedFrame tracked;
  Array<Index> tracked_cages;  // ascending: those in the zone of --within, or all
  std::optional<Tracking> tracking;
  std::int64_t is_kept = false;  // whether the folder stores its cages
  PackedFrame packed;
  GroupMembers members;
  Columns columns;  // those that the folder keeps, which travel apart from the arrays

  template <class Visit>
  void arrays(Visit&& visit) {
    record.arrays(visit);
    visit("checksum", checksum);
    cages->arrays(visit);
    tracked.arrays(visit);
    visit("tracked_cages", tracked_cages);
    visit("is_kept", is_kept);
    packed.arrays(visit);
    members.arrays(visit);
  }
};

// The rings are found unless they are given. If they are, and the plan only counts, `neighbours`
// may be null. The cages are left in `table`, unless that is null, also those that are not within.
std::unique_ptr<FrameResult> analyse_frame(Run& run, const Plan& plan, FrameHeader header,
                                           Neighbours* neighbours, const AdditiveAtoms& additives,
                                           const Rings* rings, const KnownCages& known,
                                           const Smoothing& smoothing, bool is_kept,
                                           std::unique_ptr<CageTable>* table);

// The record of a frame that is searched block by block.
class BlockSum {
 public:
  // `outline` must outlive it, and `scratch` stay open.
  BlockSum(FrameHeader header, const Frame& outline, int scratch);

  // The frame of `neighbours` is a block, of which only what its `core` owns is added.
  void add(Run& run, const Plan& plan, Neighbours& neighbours, const Region& core,
           Span<std::int64_t> water_numbers, Span<std::int64_t> guest_numbers);
  // Once, after the last block.
  RecordColumns finish();

 private:
  LargeFrame whole_;
  Record record_;
};

}  // namespace cagecore
