#include "mappings/mqtt/event_feed.hpp"

#include <algorithm>
#include <utility>

namespace panelbridge::mqtt_view {

void EventFeed::add(Journal::Events events) {
  for (StoredEvent& event : events) events_.push_back({std::move(event)});
}

void EventFeed::interrupt() {
  is_interrupted_ = true;
  published_ = 0;
  for (Waiting& waiting : events_) waiting.is_answered = false;
}

void EventFeed::resume(Instant now) {
  if (std::exchange(is_interrupted_, false)) outage_ended_ = now;
}

const StoredEvent* EventFeed::next(Instant now) {
  if (published_ == events_.size()) return nullptr;
  if (now >= slice_ends_) {
    slice_ends_ = now + slice;
    left_in_slice_ = events_per_slice;
  }
  if (left_in_slice_ == 0) return nullptr;
  --left_in_slice_;
  StoredEvent& event = events_[published_++].event;
  event.delayed = is_late(event, now);
  return &event;
}

Deadline EventFeed::deadline() const {
  if (published_ < events_.size() && left_in_slice_ == 0) return slice_ends_;
  return std::nullopt;
}

EventFeed::Settled EventFeed::settle(std::uint64_t seq, Instant now) {
  Settled settled;
  const auto found = std::ranges::find(events_, seq, [](const Waiting& each) { return each.event.seq; });
  if (found == events_.end()) return settled;
  found->is_answered = true;
  if (!is_late(found->event, now)) settled.fresh = found->event;
  for (; !events_.empty() && events_.front().is_answered; events_.pop_front()) {
    settled.delivered = events_.front().event.seq;
    --published_;
  }
  return settled;
}

bool EventFeed::is_late(const StoredEvent& event, Instant now) const {
  return event.delayed || !event.appended || *event.appended < outage_ended_ ||
         now - *event.appended > late_after;
}

}  // namespace panelbridge::mqtt_view
