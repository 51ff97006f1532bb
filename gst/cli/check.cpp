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

void check_recipe(const Recipe& recipe, const OutputFormat& format) {
  Encoding::check(format, recipe.track);
  const std::optional<Layout>& stated = recipe.input.layout;
  std::exception_ptr first_refusal;
  for (const Layout& input : stated ? std::vector{*stated} : usual_inputs()) {
    try {
      const Plan plan(recipe.elements, {48000, input});
      return try_encoder(Encoding::choose(format, recipe.track, plan.output()), recipe.track);
    } catch (const Failure&) {
      if (!first_refusal) first_refusal = std::current_exception();
    }
  }
  std::rethrow_exception(first_refusal);
}

}  // namespace

void check(const Arguments& arguments) {
  if (arguments.output.format.empty()) throw Failure(Exit::kBadUsage, "check needs --format");
  check_room(arguments.output, arguments.recipes.size());
  const OutputFormat format = OutputFormat::of(arguments.output);
  for (const Recipe& recipe : arguments.recipes)
    blaming(recipe.prefix, [&] { check_recipe(recipe, format); });
}

}  // namespace soundstage::cli
