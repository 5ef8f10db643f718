#pragma once

#include <memory>

#include "tools/command/viewer/workbench.h"

namespace httplib {
class Server;
}

namespace facetflow::viewer {

/// Serves a workbench to one user's browser. docs/viewer.md lists the routes and the safeguards.
class Server {
 public:
  /// Port 0 takes any free one. @throws Error if the port cannot be had.
  Server(Workbench& workbench, int port);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// With the token.
  [[nodiscard]] std::string address() const;

 private:
  void add_guard();
  void add_routes();
  void add_editing_routes();
  void add_page();

  Workbench* workbench_;
  std::unique_ptr<httplib::Server> http_;
  std::string prefix_;
  int port_;
  std::thread listener_;
};

}  // namespace facetflow::viewer
