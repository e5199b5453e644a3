#pragma once

#include <map>
#include <stdexcept>
#include <string>

#include "adapters/satel/simulator/panel.hpp"

// All of these throw std::invalid_argument at a word that does not fit.
namespace panelbridge::satel::simulator {

// Makes the panel show `value` at one of the bridge's points.
void set_point(Panel& panel, const std::string& point, const std::string& value);

int number_in(const std::string& word, int min, int max, std::string_view what);
bool flag_in(const std::string& word);

template <class Thing>
int existing(const std::map<int, Thing>& things, const std::string& word, const std::string& what) {
  const int number = number_in(word, 1, 256, "the " + what);
  if (!things.contains(number)) throw std::invalid_argument("this panel has no " + what + " " + word);
  return number;
}

}  // namespace panelbridge::satel::simulator
