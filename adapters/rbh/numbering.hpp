#pragma once

namespace panelbridge::rbh {

// A PC100 plays 16 IOC-16 boards. Up to ten share a line, each with its own block of numbers.
constexpr int channels_per_ioc = 16;
constexpr int first_ioc_address = 5;
constexpr int block_size = 256;
constexpr int highest_block = 9;
constexpr int highest_number = block_size * (highest_block + 1);

// Where the installer finds an input or an output in Axiom.
struct Place {
  int block = 0;
  int ioc = 0;
  int channel = 0;

  bool operator==(const Place&) const = default;
};

constexpr Place place_of(int number) {
  const int index = number - 1;
  return {.block = index / block_size,
          .ioc = first_ioc_address + index % block_size / channels_per_ioc,
          .channel = 1 + index % channels_per_ioc};
}

constexpr int first_of_block(int block) { return block * block_size + 1; }
constexpr int last_of_block(int block) { return (block + 1) * block_size; }

// Older firmware writes three digits and knows one block.
constexpr int highest_number_for(int digits) { return digits == 3 ? block_size : highest_number; }

}  // namespace panelbridge::rbh
