#include "cagecore/io/binary_formats.hpp"

#include <cstdio>
#include <numeric>

#include "cagecore/io/numbers.hpp"
#include "cagecore/io/xtc.hpp"

namespace cagecore {
namespace {

// Numbers in a stated byte order.
struct Binary {
  std::string_view bytes;
  bool is_big_endian = true;

  // Of 4 or 8 bytes, which must be there.
  template <class T>
  T at(std::size_t place) const {
    using Word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    Word word = 0;
    for (std::size_t i = 0; i < sizeof(T); ++i) {
      word |= Word{std::uint8_t(bytes[place + i])} << 8 * (is_big_endian ? sizeof(T) - 1 - i : i);
    }
    T value;
    std::memcpy(&value, &word, sizeof value);
    return value;
  }
  std::int64_t whole(std::size_t place, int width = 4) const {
    return width == 4 ? at<std::int32_t>(place) : at<std::int64_t>(place);
  }
  double real(std::size_t place, int width = 4) const {
    return width == 4 ? at<float>(place) : at<double>(place);
  }
  // From nm to ångström.
  Array<Vec3> points(std::size_t place, std::size_t count, int width = 4) const {
    Array<Vec3> all(count);
    for (Vec3& point : all) {
      point = Vec3{real(place, width), real(place + width, width), real(place + 2 * width, width)};
      point = point * 10;
      place += 3 * width;
    }
    return all;
  }
  // GROMACS writes zeros for no box.
  std::optional<Basis> box(std::size_t place, int width = 4) const {
    const Array<Vec3> rows = points(place, 3, width);
    for (const Vec3 row : rows) {
      if (row.x != 0 || row.y != 0 || row.z != 0) return Basis{rows[0], rows[1], rows[2]};
    }
    return {};
  }
};

// An xtc's frames of fewer atoms are stored without compression.
constexpr std::int64_t fewest_compressed = 10;

// Where an xtc's compressed positions start. GROMACS 2023 counts their bytes in 64 bits, for frames
// of over 300 million atoms.
int xtc_start(Binary frame) { return frame.whole(0) == 2023 ? 96 : 92; }
std::int64_t xtc_size(Binary frame) { return frame.whole(88, xtc_start(frame) - 88); }

XtcPacking xtc_packing(Binary frame) {
  auto at = [&](std::size_t place) { return frame.at<std::int32_t>(place); };
  return {frame.at<float>(56), {at(60), at(64), at(68)}, {at(72), at(76), at(80)}, at(84)};
}

XdrHeader xtc_header(Binary frame) {
  const std::int64_t magic = frame.whole(0), atoms = frame.whole(4);
  if (magic != 1995 && magic != 2023) {
    throw Error("it starts with the number " + std::to_string(magic) + ", not 1995 or 2023");
  }
  if (atoms <= 0 || frame.whole(52) != atoms) throw Error("its two atom counts disagree");
  XdrHeader header{56 + 12 * atoms, atoms, frame.whole(8), shortest_decimal(frame.at<float>(12))};
  if (atoms < fewest_compressed) return header;
  const XtcPacking packing = xtc_packing(frame);
  bool is_sound = packing.precision > 0 && packing.small_bits >= 9 && packing.small_bits < 73;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t range = std::int64_t{packing.highest[axis]} - packing.lowest[axis];
    is_sound &= range >= 0 && range < INT32_MAX;
  }
  if (!is_sound) throw Error("its compression settings are impossible");
  const std::int64_t size = xtc_size(frame);
  if (size < atoms / 4 || size > 13 * atoms + 128) {
    throw Error(std::to_string(atoms) + " atoms cannot take " + std::to_string(size) + " bytes");
  }
  header.size = xtc_start(frame) + (size + 3) / 4 * 4;
  return header;
}

// A trr's frame is a header, and then ten blocks of numbers in single or double precision.
struct TrrBlocks {
  static constexpr int box = 2, positions = 7;  // then come velocities and forces

  explicit TrrBlocks(Binary frame) : atoms(frame.whole(64)) {
    for (int i = 0; i < 10; ++i) sizes[i] = frame.whole(24 + 4 * i);
    const std::int64_t longest = *std::max_element(sizes + positions, std::end(sizes));
    const std::int64_t found =
        sizes[box] >= 9 ? sizes[box] / 9 : longest / std::max<std::int64_t>(3 * atoms, 1);
    bool is_sound = (found == 4 || found == 8) && (sizes[box] == 0 || sizes[box] == 9 * found);
    for (int i = 0; i < 10 && is_sound; ++i) {
      is_sound =
          sizes[i] == 0 || (sizes[i] > 0 && (i < positions || sizes[i] == 3 * found * atoms));
    }
    if (!is_sound) throw Error("the sizes in its header disagree");
    width = int(found);
  }
  std::int64_t start_of(int block) const {
    return std::accumulate(sizes, sizes + block, std::int64_t{76} + 2 * width);
  }

  std::int64_t atoms, sizes[10];
  int width;  // of a number
};

XdrHeader trr_header(Binary frame) {
  if (frame.whole(0) != 1993 || frame.whole(4) != 13 || frame.whole(8) != 12 ||
      frame.bytes.substr(12, 12) != "GMX_trn_file") {
    throw Error("it does not start as a frame does");
  }
  const TrrBlocks blocks(frame);
  return {blocks.start_of(10), blocks.sizes[blocks.positions] > 0 ? blocks.atoms : 0,
          frame.whole(68),
          blocks.width == 4 ? shortest_decimal(frame.at<float>(76)) : frame.real(76, 8)};
}

bool reaches(const OpenFile& file, std::int64_t end) {
  Array<char> last;
  return !file.read(end - 1, 1, last).empty();
}

}  // namespace

double shortest_decimal(float value) {
  if (!std::isfinite(value) || (std::abs(value) <= 1 << 24 && value == int(value))) return value;
  double decimal = value;
  for (int digits = 0; digits < 9; ++digits) {
    char text[32];
    const std::size_t size = std::snprintf(text, sizeof text, "%.*e", digits, value);
    if (read_number({text, size}, 0, decimal) && std::abs(decimal) < 3.4e38 &&
        float(decimal) == value) {
      break;
    }
  }
  return decimal;
}

XdrHeader XdrFormat::header(std::string_view bytes) const {
  char padded[header_bytes] = {};
  bytes.copy(padded, header_bytes);
  const Binary frame{{padded, header_bytes}};
  return is_xtc_ ? xtc_header(frame) : trr_header(frame);
}

FrameBytes XdrFormat::locate(const OpenFile& file, std::int64_t offset) const {
  Array<char> buffer;
  try {
    for (XdrHeader found;; offset += found.size) {
      const std::string_view bytes = file.read(offset, header_bytes, buffer);
      if (bytes.empty()) break;
      found = header(bytes);
      if (found.atoms > 0) return {offset, reaches(file, offset + found.size) ? found.size : 0};
    }
  } catch (const Error&) {  // it is unusual
  }
  return {offset, 0};
}

FileFrame XdrFormat::read(std::string_view bytes) const {
  const XdrHeader head = header(bytes);
  if (std::int64_t(bytes.size()) < head.size) {
    throw Error("the file became shorter while it was read");
  }
  const Binary binary{bytes};
  FileFrame frame;
  if (is_xtc_) {
    frame.box = binary.box(16);
    frame.positions = head.atoms < fewest_compressed
                          ? binary.points(56, head.atoms)
                          : decode_xtc(bytes.substr(xtc_start(binary), xtc_size(binary)),
                                       head.atoms, xtc_packing(binary));
  } else {
    const TrrBlocks blocks(binary);
    if (blocks.sizes[blocks.box] > 0) {
      frame.box = binary.box(blocks.start_of(blocks.box), blocks.width);
    }
    frame.positions = binary.points(blocks.start_of(blocks.positions), head.atoms, blocks.width);
  }
  frame.time = head.time;
  if (head.step >= 0) frame.step = double(head.step);
  return frame;
}

FrameBytes DcdFormat::locate(const OpenFile& file, std::int64_t offset) const {
  return {offset, reaches(file, offset + layout_.frame_bytes) ? layout_.frame_bytes : 0};
}

FileFrame DcdFormat::read(std::string_view bytes) const {
  const int marker = layout_.marker_bytes;
  auto next_record = [&](std::int64_t size) {
    const Binary whole{bytes, layout_.is_big_endian};
    if (std::int64_t(bytes.size()) < size + 2 * marker || whole.whole(0, marker) != size ||
        whole.whole(marker + size, marker) != size) {
      refuse_unusual();
    }
    bytes.remove_prefix(size + 2 * marker);
    return Binary{whole.bytes.substr(marker), layout_.is_big_endian};
  };
  FileFrame frame;
  if (!layout_.cell.empty()) {
    const Binary cell = next_record(48);
    std::vector<double> usual = layout_.cell;
    frame.box.emplace();
    for (int k = 0; k < 3; ++k) {
      const int place = layout_.length_places.at(k);
      const double length = usual.at(place) = cell.real(8 * place, 8);
      if (!(length > 0)) refuse_unusual();
      const double* const row = &layout_.directions.at(3 * k + 2) - 2;
      (*frame.box)[k] = Vec3{row[0], row[1], row[2]} * length;
    }
    for (int i = 0; i < 6; ++i) {
      if (cell.real(8 * i, 8) != usual.at(i)) refuse_unusual();
    }
  }
  const std::int64_t size = 4 * layout_.n_atoms;
  const Binary x = next_record(size), y = next_record(size), z = next_record(size);
  frame.positions.resize(layout_.n_atoms);
  for (std::size_t i = 0; i < frame.positions.size(); ++i) {
    frame.positions[i] = {x.real(4 * i), y.real(4 * i), z.real(4 * i)};
  }
  return frame;
}

}  // namespace cagecore
