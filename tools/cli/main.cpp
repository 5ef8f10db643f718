#include <csignal>
#include <cstdio>

#include "tools/cli/command_line.h"
#include "tools/cli/commands.h"
#include "tools/cli/common/console.h"
#include "tools/cli/common/tuning.h"

int main(int argc, char** argv) {
  namespace cli = facetflow::cli;
  // Past a file size limit, writing should fail with a message instead of ending the process.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    cli::tune_process();
    const int status = cli::execute_command_line(argc, argv);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw facetflow::Error("cannot write to standard output");
    }
    return status;
  } catch (const facetflow::internal::GraphError& error) {
    cli::print_error_text(std::string(error.what()) + "\n");
    return cli::exit_mistake;
  } catch (const cli::UsageError& error) {
    cli::print_error(error.what());
    return cli::exit_mistake;
  } catch (const std::exception& error) {
    cli::print_error(error.what());
    return cli::exit_failure;
  }
}
