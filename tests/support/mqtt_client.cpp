#include "tests/support/mqtt_client.hpp"

#include <mosquitto.h>
#include <mqtt_protocol.h>

#include <atomic>
#include <cstdlib>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

namespace panelbridge::test {
namespace {

constexpr int keep_alive_seconds = 600;
constexpr int session_seconds = 3600;
// With a smaller window the broker would queue a burst for us, and drop what exceeds its limit.
constexpr int receive_window = 65535;

void require(int status, const std::string& action) {
  if (status != MOSQ_ERR_SUCCESS) throw std::runtime_error(action + ": " + mosquitto_strerror(status));
}

const char* or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

bool matches(const std::string& filter, const std::string& topic) {
  bool result = false;
  mosquitto_topic_matches_sub(filter.c_str(), topic.c_str(), &result);
  return result;
}

MqttMessage message_of(const mosquitto_message& raw, const mosquitto_property* properties) {
  MqttMessage message{
      .topic = raw.topic, .retained = raw.retain, .qos = raw.qos, .received_at = Clock::now()};
  if (raw.payloadlen > 0) message.payload.assign(static_cast<const char*>(raw.payload), raw.payloadlen);
  char* topic = nullptr;
  if (mosquitto_property_read_string(properties, MQTT_PROP_RESPONSE_TOPIC, &topic, false) != nullptr) {
    message.response_topic = topic;
  }
  void* data = nullptr;
  std::uint16_t size = 0;
  if (mosquitto_property_read_binary(properties, MQTT_PROP_CORRELATION_DATA, &data, &size, false) !=
      nullptr) {
    message.correlation_data.assign(static_cast<const char*>(data), size);
  }
  std::free(topic);
  std::free(data);
  return message;
}

}  // namespace

struct MqttClient::Connection {
  int port;
  MqttClientOptions options;
  std::unique_ptr<mosquitto, decltype(&mosquitto_destroy)> client{nullptr, mosquitto_destroy};
  std::atomic<bool> connected = false;

  std::mutex mutex;
  std::vector<MqttMessage> heard;
  std::map<std::string, std::string> latest;
  std::map<std::string, std::size_t> cursors;
  std::set<int> acknowledged;

  std::jthread thread;

  static Connection& of(void* self) { return *static_cast<Connection*>(self); }

  void configure() {
    [[maybe_unused]] static const int once = mosquitto_lib_init();
    client.reset(mosquitto_new(or_null(options.session), options.session.empty(), this));
    mosquitto_threaded_set(client.get(), true);
    mosquitto_int_option(client.get(), MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    mosquitto_int_option(client.get(), MOSQ_OPT_RECEIVE_MAXIMUM, receive_window);
    mosquitto_int_option(client.get(), MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_username_pw_set(client.get(), or_null(options.username), or_null(options.password));
    if (options.ca_file.empty()) return;
    require(mosquitto_tls_set(client.get(), options.ca_file.c_str(), nullptr, or_null(options.cert_file),
                              or_null(options.key_file), nullptr),
            "setting up TLS");
    mosquitto_tls_insecure_set(client.get(), true);
  }

  void set_callbacks() const {
    mosquitto_connect_callback_set(client.get(), [](mosquitto*, void* self, int refusal) {
      if (refusal == 0) of(self).subscribe();
    });
    mosquitto_publish_callback_set(client.get(), acknowledge);
    mosquitto_unsubscribe_callback_set(client.get(), acknowledge);
    mosquitto_message_v5_callback_set(client.get(), record);
  }

  static void acknowledge(mosquitto* /*client*/, void* self, int id) {
    const std::lock_guard lock(of(self).mutex);
    of(self).acknowledged.insert(id);
  }

  static void record(mosquitto* /*client*/, void* self, const mosquitto_message* raw,
                     const mosquitto_property* properties) {
    MqttMessage message = message_of(*raw, properties);
    const std::lock_guard lock(of(self).mutex);
    of(self).latest[message.topic] = message.payload;
    of(self).heard.push_back(std::move(message));
  }

  void subscribe() {
    for (const std::string& filter : options.subscriptions) {
      mosquitto_subscribe_v5(client.get(), nullptr, filter.c_str(), 1, MQTT_SUB_OPT_RETAIN_AS_PUBLISHED,
                             nullptr);
    }
    connected = true;
  }

  void connect() const {
    mosquitto_property* properties = nullptr;
    if (!options.session.empty()) {
      mosquitto_property_add_int32(&properties, MQTT_PROP_SESSION_EXPIRY_INTERVAL, session_seconds);
    }
    mosquitto_connect_bind_v5(client.get(), "127.0.0.1", port, keep_alive_seconds, nullptr, properties);
    mosquitto_property_free_all(&properties);
  }

  void serve(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      connect();
      while (!stop.stop_requested() && mosquitto_loop(client.get(), 50, 1) == MOSQ_ERR_SUCCESS) continue;
      connected = false;
      std::this_thread::sleep_for(20ms);
    }
  }

  bool wait_for_acknowledgement(int id) {
    bool arrived = false;
    return eventually([&] {
             const std::lock_guard lock(mutex);
             arrived = acknowledged.erase(id) > 0;
             return arrived || !connected;
           }) &&
           arrived;
  }
};

MqttClient::MqttClient(int port, const MqttClientOptions& options)
    : connection_(new Connection{port, options}) {
  connection_->configure();
  connection_->set_callbacks();
  connection_->thread =
      std::jthread([self = connection_.get()](const std::stop_token& stop) { self->serve(stop); });
  sync();
}

MqttClient::~MqttClient() = default;

void MqttClient::publish(const std::string& topic, const std::string& payload, bool retained) {
  publish({.topic = topic, .payload = payload, .retained = retained});
}

void MqttClient::publish(const MqttMessage& message) {
  if (!connection_->connected) sync();
  mosquitto_property* properties = nullptr;
  if (!message.response_topic.empty()) {
    mosquitto_property_add_string(&properties, MQTT_PROP_RESPONSE_TOPIC, message.response_topic.c_str());
  }
  if (const std::string& data = message.correlation_data; !data.empty()) {
    mosquitto_property_add_binary(&properties, MQTT_PROP_CORRELATION_DATA, data.data(),
                                  static_cast<std::uint16_t>(data.size()));
  }
  int id = 0;
  const int status = mosquitto_publish_v5(connection_->client.get(), &id, message.topic.c_str(),
                                          static_cast<int>(message.payload.size()), message.payload.data(),
                                          message.qos, message.retained, properties);
  mosquitto_property_free_all(&properties);
  require(status, "publishing to " + message.topic);
  if (!connection_->wait_for_acknowledgement(id))
    throw std::runtime_error("the broker did not take " + message.topic);
}

testing::AssertionResult MqttClient::wait_for(const std::string& topic, const std::string& payload,
                                              Duration limit) const {
  if (eventually([&] { return latest(topic) == payload; }, limit)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << topic << " did not become \"" << payload << "\"; it carried "
                                     << testing::PrintToString(payloads(topic));
}

MqttMessage MqttClient::next(const std::string& filter, Duration limit) {
  std::optional<MqttMessage> found;
  const auto look = [&] {
    const std::lock_guard lock(connection_->mutex);
    for (std::size_t& at = connection_->cursors[filter]; !found && at < connection_->heard.size(); ++at) {
      if (matches(filter, connection_->heard[at].topic)) found = connection_->heard[at];
    }
    return found.has_value();
  };
  if (!eventually(look, limit)) throw std::runtime_error("no further message came on " + filter);
  return *found;
}

std::optional<std::string> MqttClient::latest(const std::string& topic) const {
  const std::lock_guard lock(connection_->mutex);
  const auto found = connection_->latest.find(topic);
  if (found == connection_->latest.end()) return std::nullopt;
  return found->second;
}

std::vector<MqttMessage> MqttClient::messages(const std::string& filter) const {
  const std::lock_guard lock(connection_->mutex);
  std::vector<MqttMessage> found;
  for (const MqttMessage& message : connection_->heard) {
    if (matches(filter, message.topic)) found.push_back(message);
  }
  return found;
}

std::vector<std::string> MqttClient::payloads(const std::string& filter) const {
  std::vector<std::string> found;
  for (const MqttMessage& message : messages(filter)) found.push_back(message.payload);
  return found;
}

void MqttClient::forget() {
  const std::lock_guard lock(connection_->mutex);
  connection_->heard.clear();
  connection_->latest.clear();
  connection_->cursors.clear();
}

// The broker answers in order, so the answer to a request that changes nothing marks the present.
void MqttClient::sync() {
  const auto round_trip = [&] {
    int id = 0;
    return connection_->connected &&
           mosquitto_unsubscribe(connection_->client.get(), &id, "nothing") == MOSQ_ERR_SUCCESS &&
           connection_->wait_for_acknowledgement(id);
  };
  if (!eventually(round_trip)) {
    throw std::runtime_error("no broker answers on port " + std::to_string(connection_->port));
  }
}

std::map<std::string, std::string> MqttClient::retained(const std::string& filter) const {
  MqttClientOptions options = connection_->options;
  options.subscriptions = {filter};
  options.session.clear();
  MqttClient newcomer(connection_->port, options);
  newcomer.sync();  // Mosquitto may send stored messages just after it answers the first request.
  std::map<std::string, std::string> stored;
  for (const MqttMessage& message : newcomer.messages(filter)) {
    if (message.retained) stored[message.topic] = message.payload;
  }
  std::erase_if(stored, [](const auto& entry) { return entry.second.empty(); });
  return stored;
}

}  // namespace panelbridge::test
