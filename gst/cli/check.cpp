#include <exception>

#include "cli/actions.h"
#include "cli/chain/plan.h"
#include "cli/failure.h"
#include "cli/media/output/output_file.h"

namespace soundstage::cli {
namespace {

/// The commonest first, since its refusal is the one to tell of.
std::vector<Layout> usual_inputs() {
  std::vector<Layout> inputs;
  for (const char* name : {"stereo", "mono", "5.1", "7.1"}) inputs.push_back(Layout::named(name));
  for (const std::size_t channels : {4, 3, 5, 9, 16})
    inputs.push_back(Layout::unpositioned(channels));
  return inputs;
}

}  // namespace

void check(const Arguments& arguments) {
  if (arguments.output.format.empty()) throw Failure(Exit::kBadUsage, "check needs --format");
  check_output(arguments.output, std::nullopt);

  const std::optional<Layout>& stated = arguments.input.layout;
  std::exception_ptr first_refusal;
  for (const Layout& input : stated ? std::vector{*stated} : usual_inputs()) {
    try {
      const Plan plan(arguments.elements, {48000, input});
      return check_output(arguments.output, plan.output());
    } catch (const Failure&) {
      if (!first_refusal) first_refusal = std::current_exception();
    }
  }
  std::rethrow_exception(first_refusal);
}

}  // namespace soundstage::cli
