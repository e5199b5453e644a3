#pragma once

#include <string>
#include <string_view>

namespace panelbridge::satel_monitor::contact_id {

// Qualifiers. For the codes of arming, `began` is disarming and `ended` is arming.
constexpr int began = 1;
constexpr int ended = 3;
constexpr int persists = 6;

// What a code means with this qualifier: "Burglary", "Burglary: restored", "Armed by a user".
// `own_text`, unless empty, takes the place of the standard one.
std::string meaning(int code, int qualifier, std::string_view own_text = {});

// alarm, supervisory, trouble, arming, access, bypass, test or other.
std::string_view category(int code);

// What the source number counts: zone, user or device.
std::string_view source_kind(int code);

}  // namespace panelbridge::satel_monitor::contact_id
