#include "cagecore/text/lines.hpp"

#include <cstdint>

namespace cagecore {

LineCount count_lines(std::string_view text, std::size_t most) {
  // Whole strides are counted without a branch, in a loop that compilers vectorise.
  constexpr std::size_t stride = 224;
  std::size_t lines = 0, at = 0;
  for (; at + stride <= text.size(); at += stride) {
    std::uint8_t found = 0;
    for (std::size_t i = 0; i < stride; ++i) found += text[at + i] == '\n';
    if (lines + found >= most) break;
    lines += found;
  }
  for (; at < text.size() && lines < most; ++at) lines += text[at] == '\n';
  return {lines, lines == 0 ? 0 : text.rfind('\n', at - 1) + 1};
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
