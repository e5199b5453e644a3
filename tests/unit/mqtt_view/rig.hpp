#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <map>

#include "mappings/mqtt/publisher.hpp"

namespace panelbridge::mqtt_view {

// A broker that answers in order when it is asked to, and hands a survey what it retains.
class FakeBroker final : public Connection {
 public:
  bool has_room() override { return !is_clogged; }

  void publish(const Message& message, Answer answer) override {
    sent.push_back(message);
    const bool is_refused = !refused_prefix.empty() && message.topic.starts_with(refused_prefix);
    if (message.retained && !is_refused) retained[message.topic] = message.payload;
    if (message.retained && message.payload.empty()) retained.erase(message.topic);
    if (message.qos > 0) answer_with(std::move(answer), is_refused ? Reason{0x87} : Reason::success);
  }

  void subscribe(const std::string& filter, int /*qos*/, Answer answer) override {
    answer_with(std::move(answer), Reason::success);
    if (filter != "b/#") return;
    for (const auto& [topic, payload] : retained) {
      replies.emplace_back([this, message = Message{topic, payload, 0, true}] { deliver(message); });
    }
  }

  void unsubscribe(const std::string& /*filter*/, Answer answer) override { ping(std::move(answer)); }
  void ping(Answer answer) override { answer_with(std::move(answer), Reason::success); }

  std::vector<Message> sent;
  std::map<std::string, std::string> retained;
  std::deque<std::function<void()>> replies;
  std::function<void(const Message&)> deliver;
  std::string refused_prefix;
  bool is_frozen = false;   // nothing is answered
  bool is_clogged = false;  // nothing is taken

 private:
  void answer_with(Answer answer, Reason reason) {
    if (answer) replies.emplace_back([answer = std::move(answer), reason] { answer(reason); });
  }
};

class NoStore final : public Store {
 public:
  Memory recall(const std::string& /*panel*/) override { return {}; }
  void append(Entry /*entry*/) override {}
  void when_stored(std::function<void(bool)> done) override { done(true); }
};

inline std::shared_ptr<const Catalog> outputs(int count, bool complete = true) {
  Description description{.complete = complete};
  for (int number = 0; number < count; ++number) {
    description.points.push_back(
        {.id = "out/" + std::to_string(number), .writable = true, .events = {"press"}});
  }
  return std::make_shared<Catalog>(std::move(description));
}

// The bridge "b" with the panel "p", on a fake clock and a fake broker.
class MqttRig : public testing::Test {
 protected:
  MqttRig() {
    broker.deliver = [this](const Message& message) { publisher.receive(message); };
    add_panel("p", outputs(3));
    hub.attach(*feed);
  }

  ~MqttRig() override { hub.detach(*feed); }

  void add_panel(const std::string& name, std::shared_ptr<const Catalog> catalog) {
    hub.add_panel({.name = name, .catalog = std::move(catalog)},
                  [this](Command command) { commands.push_back(std::move(command)); });
  }

  void settle() {
    for (publisher.advance(); !broker.is_frozen && !broker.replies.empty(); publisher.advance()) {
      const auto reply = std::move(broker.replies.front());
      broker.replies.pop_front();
      reply();
    }
  }

  void connect(const Terms& terms = {}) {
    publisher.start(broker, terms);
    settle();
  }

  void disconnect() {
    publisher.stop();
    broker.replies.clear();
  }

  // Moves from one deadline of the publisher to the next, so a missing one shows.
  void wait(Duration span) {
    const Instant end = now + span;
    settle();
    while (is_due(publisher.deadline(), end) && !publisher.failure()) {
      now = std::max(now, *publisher.deadline());
      settle();
    }
    now = end;
  }

  void go_online(const Terms& terms = {}) {
    hub.set_online("p");
    connect(terms);
    broker.sent.clear();
  }

  void receive(const Message& message) {
    publisher.receive(message);
    settle();
  }

  // "topic payload" of what was sent since the last call, without the bridge's own messages.
  Words take_sent() {
    settle();
    Words lines;
    for (const Message& message : std::exchange(broker.sent, {})) {
      if (message.topic != "b/bridge" && message.topic != "b/journal") {
        lines.push_back(message.topic + ' ' + message.payload);
      }
    }
    return lines;
  }

  Instant now = Instant{} + 1h;
  NoStore store;
  Hub hub{store};
  FakeBroker broker;
  std::vector<Command> commands;
  std::uint64_t delivered = 0;
  std::shared_ptr<StateFeed> feed = std::make_shared<StateFeed>(Topics{"b"}, [] {});
  Publisher publisher{{.bridge_id = "b"},
                      {.hub = hub,
                       .feed = feed,
                       .mark_delivered = [this](std::uint64_t seq) { delivered = seq; },
                       .now = [this] { return now; }}};
};

inline testing::AssertionResult has(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "no " << part << " in " << text;
}

}  // namespace panelbridge::mqtt_view
