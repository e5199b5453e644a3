#pragma once

#include <functional>

#include "bridge/io/endpoint.hpp"
#include "mappings/web/http.hpp"

struct MHD_Daemon;

namespace panelbridge::web {

// libmicrohttpd on one thread, which calls the handler and never waits for a client.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // Throws std::runtime_error if it cannot listen.
  HttpServer(const Endpoint& endpoint, Handler handler);
  ~HttpServer();
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;

 private:
  Handler handler_;
  MHD_Daemon* daemon_;
};

}  // namespace panelbridge::web
