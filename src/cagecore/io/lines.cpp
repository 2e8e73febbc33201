#include "cagecore/io/lines.hpp"

#include <cstdint>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore {
namespace {

// Counts whole strides while they keep the count below `most`, in a loop that compilers vectorise.
LineCount count_strides(std::string_view text, std::size_t most) {
  constexpr std::size_t stride = 192;
  LineCount count{0, 0};
  for (; count.bytes + stride <= text.size(); count.bytes += stride) {
    std::uint8_t found = 0;
    for (std::size_t i = 0; i < stride; ++i) found += text[count.bytes + i] == '\n';
    if (count.lines + found >= most) break;
    count.lines += found;
  }
  return count;
}

}  // namespace

LineCount count_lines(std::string_view text, std::size_t most) {
  auto [lines, at] = count_strides(text, most);
  for (; at < text.size() && lines < most; ++at) lines += text[at] == '\n';
  return {lines, lines == 0 ? 0 : text.rfind('\n', at - 1) + 1};
}

LineCount count_lines(Run& run, std::string_view text, std::size_t most) {
  if (run.threads() == 1) return count_lines(text, most);
  constexpr std::size_t piece = 1 << 17;
  Array<LineCount> counts(text.size() / piece + 1, {});
  run.for_each(counts.size(), [&](std::size_t i, int) {
    counts[i] = count_lines(text.substr(i * piece, piece), most);
  });
  LineCount all{0, 0};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const std::size_t left = most - all.lines;
    const LineCount here =
        counts[i].lines > left ? count_lines(text.substr(i * piece), left) : counts[i];
    if (here.lines > 0) all = {all.lines + here.lines, i * piece + here.bytes};
  }
  return all;
}

std::string quoted(std::string_view line) {
  constexpr std::size_t most = 70;
  std::string text = "'";
  for (const char c : line.substr(0, most)) {
    if (c != '\r') text += c == '\t' ? ' ' : c >= ' ' && c <= '~' ? c : '?';
  }
  return text + (line.size() > most ? "...'" : "'");
}

}  // namespace cagecore
