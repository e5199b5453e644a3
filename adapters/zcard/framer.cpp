#include "adapters/zcard/framer.hpp"

#include <utility>

namespace panelbridge::zcard {
namespace {

constexpr std::size_t longest_frame = 1024;  // a full block of LEDs, generously spaced
constexpr std::size_t longest_noise = 32;

}  // namespace

std::string Piece::content() const {
  std::string kept = text;
  std::erase_if(kept, [](char byte) { return byte == '\r' || byte == '\n' || byte == ' '; });
  return kept;
}

std::vector<Piece> Framer::feed(ByteView bytes) {
  std::vector<Piece> pieces;
  for (const std::uint8_t raw : bytes) {
    const auto byte = static_cast<char>(raw);
    if (byte == supervision_byte_) {
      if (!is_in_frame()) end_piece(pieces);
      pieces.push_back({std::string(1, byte)});
      continue;
    }
    if (byte == '(') end_piece(pieces);
    pending_.text += byte;
    const bool is_full = pending_.text.size() == (is_in_frame() ? longest_frame : longest_noise);
    if (byte == ')' || is_full) end_piece(pieces);
  }
  return pieces;
}

Piece Framer::take_rest() { return std::exchange(pending_, {}); }

void Framer::end_piece(std::vector<Piece>& pieces) {
  if (!pending_.text.empty()) pieces.push_back(take_rest());
}

}  // namespace panelbridge::zcard
