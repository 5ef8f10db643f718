#include "tools/command/viewer/server.h"

#include <random>

#include <fmt/format.h>
#include <httplib.h>

#include "facetflow/framework/draw/render.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/viewer/actions.h"
#include "tools/command/viewer/board.h"
#include "tools/command/viewer/browsing.h"
#include "tools/command/viewer/page_files.h"

namespace facetflow::viewer {
namespace {

using HttpRequest = httplib::Request;
using HttpResponse = httplib::Response;

constexpr const char* loopback = "127.0.0.1";

std::string new_token() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
}

/// In a time that does not tell how much of a guess was right.
bool starts_with_secret(std::string_view text, std::string_view secret) {
  if (text.size() < secret.size()) return false;
  unsigned differences = 0;
  for (std::size_t i = 0; i < secret.size(); ++i)
    differences |= static_cast<unsigned>(text[i] ^ secret[i]);
  return differences == 0;
}

std::optional<std::size_t> count_in(const HttpRequest& request, const char* key) {
  const std::optional<double> number = internal::parse_number(request.get_param_value(key));
  return number ? std::optional(static_cast<std::size_t>(std::clamp(*number, 0.0, 1e15)))
                : std::nullopt;
}

/// Sends bytes as they are. The library would compress text, which on loopback only costs time.
void send_bytes(HttpResponse& response, const std::shared_ptr<const std::string>& bytes,
                const char* type) {
  response.set_content_provider(
      bytes->size(), type, [bytes](std::size_t offset, std::size_t size, httplib::DataSink& sink) {
        return sink.write(bytes->data() + offset, size);
      });
}

void send_text(HttpResponse& response, std::string_view text, const char* type) {
  send_bytes(response, std::make_shared<const std::string>(text), type);
}

void answer(HttpResponse& response, const Json& json) {
  send_text(response, json.dump(-1, ' ', false, Json::error_handler_t::replace),
            "application/json");
}

void send_page_file(const std::string& name, HttpResponse& response) {
  if (page_file(name).empty()) {
    response.status = 404;
    return;
  }
  const char* type = name.ends_with(".js") ? "text/javascript; charset=utf-8" : "text/css";
  send_text(response, page_file(name), name.ends_with(".html") ? "text/html; charset=utf-8" : type);
}

}  // namespace

Server::Server(Workbench& workbench, int port)
    : workbench_(&workbench),
      http_(std::make_unique<httplib::Server>()),
      prefix_("/" + new_token() + "/"),
      port_(port) {
  // The library's default, SO_REUSEPORT, would let two viewers share a port.
  http_->set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  http_->set_tcp_nodelay(true).set_keep_alive_timeout(1).set_payload_max_length(std::size_t{256}
                                                                                << 20U);
  http_->new_task_queue = [] {
    return new httplib::ThreadPool(24);
  };  // Each open connection holds one.
  add_guard();
  add_routes();
  add_editing_routes();
  add_page();
  if (port == 0) port_ = http_->bind_to_any_port(loopback);
  if (port_ < 0 || (port != 0 && !http_->bind_to_port(loopback, port))) {
    throw Error(fmt::format("cannot listen on port {} of {}; is it in use?", port, loopback));
  }
  listener_ = std::thread([this] { http_->listen_after_bind(); });
  while (!http_->is_running()) std::this_thread::yield();
}

Server::~Server() {
  workbench_->close();
  http_->stop();
  listener_.join();
}

std::string Server::address() const {
  return fmt::format("http://{}:{}{}", loopback, port_, prefix_);
}

void Server::add_guard() {
  http_->set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'; base-uri 'none'"},
       {"Referrer-Policy", "same-origin"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  http_->set_pre_routing_handler([this](const HttpRequest& request, HttpResponse& response) {
    // The page asks for no ranges, and httplib 0.11 would serve one that lies past the end. It
    // has no setting to ignore them, and the request is its own variable.
    const_cast<HttpRequest&>(request).ranges.clear();  // NOLINT(*-const-cast)
    // Another site can point a name of its own at this address, but the Host then gives it away.
    const std::string host = request.get_header_value("Host");
    const bool local =
        host == fmt::format("{}:{}", loopback, port_) || host == fmt::format("localhost:{}", port_);
    const bool own_page =
        !request.has_header("Origin") || request.get_header_value("Origin") == "http://" + host;
    if (local && own_page && starts_with_secret(request.path, prefix_))
      return httplib::Server::HandlerResponse::Unhandled;
    response.status = 403;
    response.set_content("Open the address that facetflow view printed.\n", "text/plain");
    return httplib::Server::HandlerResponse::Handled;
  });
  http_->set_exception_handler(
      [](const HttpRequest&, HttpResponse& response, const std::exception_ptr& thrown) {
        try {
          std::rethrow_exception(thrown);
        } catch (const std::exception& error) {
          response.status = 400;
          response.set_content(error.what(), "text/plain; charset=utf-8");
        }
      });
}

void Server::add_routes() {
  http_->Get(prefix_ + "state", [this](const HttpRequest& request, HttpResponse& response) {
    send_text(response, workbench_->state(count_in(request, "known").value_or(0)),
              "application/json");
  });
  http_->Get(prefix_ + "blob/([0-9a-f]+)",
             [this](const HttpRequest& request, HttpResponse& response) {
               const auto blob = workbench_->blob(request.matches[1]);
               if (blob) send_bytes(response, blob, "application/octet-stream");
               if (!blob) response.status = 404;
             });
  http_->Get(prefix_ + "drawing", [this](const HttpRequest& request, HttpResponse& response) {
    std::set<std::string> collapsed;
    for (std::size_t i = 0; i < request.get_param_value_count("collapsed"); ++i)
      collapsed.insert(request.get_param_value("collapsed", i));
    send_text(response, internal::lay_out(workbench_->drawing(collapsed), "svg"), "image/svg+xml");
  });

  http_->Post(prefix_ + "parameter", [this](const HttpRequest& request, HttpResponse& response) {
    const Json action{
        {"do", "parameter"}, {"name", request.get_param_value("name")}, {"value", request.body}};
    answer(response, workbench_->with_session([&](Session& session) { act(session, action); }));
  });
  http_->Post(prefix_ + "selection", [this](const HttpRequest& request, HttpResponse& response) {
    answer(response, workbench_->paint(request.get_param_value("name"), request.body));
  });
  http_->Post(prefix_ + "inspect", [this](const HttpRequest& request, HttpResponse& response) {
    answer(response,
           workbench_->inspect({request.get_param_value("name"), request.get_param_value("output"),
                                count_in(request, "item")}));
  });
  http_->Post(prefix_ + "save", [this](const HttpRequest&, HttpResponse& response) {
    answer(response, workbench_->save());
  });
}

void Server::add_editing_routes() {
  http_->Get(prefix_ + "catalog", [this](const HttpRequest&, HttpResponse& response) {
    workbench_->with_session(
        [&](Session& session) { answer(response, describe_catalog(session.project)); });
  });
  http_->Get(prefix_ + "board", [this](const HttpRequest& request, HttpResponse& response) {
    const auto scope =
        Json::parse(request.has_param("scope") ? request.get_param_value("scope") : "[]")
            .get<std::vector<std::string>>();
    workbench_->with_session(
        [&](Session& session) { answer(response, describe_board(session, scope)); });
  });
  http_->Get(prefix_ + "folder", [this](const HttpRequest& request, HttpResponse& response) {
    answer(response, list_folder(workbench_->folders(), request.get_param_value("name")));
  });
  http_->Post(prefix_ + "drop", [this](const HttpRequest& request, HttpResponse& response) {
    answer(response, keep_dropped(workbench_->folders(), workbench_->scratch(),
                                  request.get_param_value("batch"), request.get_param_value("name"),
                                  request.body)
                         .string());
  });
  // A refusal is part of editing, and no failure of the request.
  http_->Post(prefix_ + "edit", [this](const HttpRequest& request, HttpResponse& response) {
    const Json action = Json::parse(request.body);
    Json result;
    const std::size_t change = workbench_->with_session([&](Session& session) {
      try {
        result = act(session, action);
      } catch (const Error& error) {
        result = {{"refusal", error.what()}};
      }
      result["board"] = describe_board(session, action.value("view", std::vector<std::string>()));
    });
    result["change"] = change;
    answer(response, result);
  });
}

void Server::add_page() {
  http_->Get(prefix_ + "(.{0,100})", [](const HttpRequest& request, HttpResponse& response) {
    send_page_file(request.matches[1].length() == 0 ? "index.html" : request.matches[1].str(),
                   response);
  });
}

}  // namespace facetflow::viewer
