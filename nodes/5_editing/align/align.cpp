#include "facetflow/nodes/align/align.h"

#include <fmt/format.h>

#include "facetflow/nodes/align/closest_points.h"
#include "facetflow/nodes/align/pose_votes.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/surface_index.h"

// Votes give rough poses. Each is improved against a thin cloud of the reference, the best of those
// against its surface, and the winner with all of the scan's points.
namespace facetflow::internal {
namespace {

constexpr std::size_t cloud_size = 20'000;

struct Candidate {
  Similarity pose;
  double cost = 1;
  double cut = 0;
  bool is_given = false;  ///< It came from the pose that the scan had.
};

double diagonal_of(const Cloud& cloud) {
  Bounds bounds;
  for (const Point& point : cloud.points) bounds += {point, point};
  return norm(bounds.high - bounds.low);
}

class Aligner {
 public:
  Aligner(Cloud scan, const Cloud& cloud, const Mesh& reference, const AlignOptions& options)
      : options_(&options),
        reference_(reference),
        surface_(reference),
        scan_(std::move(scan)),
        marks_(scan_.some(32)),
        size_(std::sqrt(options.fits_scale ? scan_.area : std::min(scan_.area, cloud.area))),
        spacing_(spacing_for(cloud.area)),
        rough_(cloud.thinned(spacing_ / 2.5)),
        rough_tree_(rough_.points, all_faces(rough_.size())),
        voters_(cloud.thinned(spacing_)) {}

  Alignment run() {
    std::vector<Candidate> finalists =
        finely_fitted(options_->searches ? search() : roughly_fitted({{.is_given = true}}));
    const auto play = [&] {
      return play_of(probes_, to_cloud(), finalists.front().pose, 3 * reach());
    };
    if (const Play found = play(); options_->searches && found.stiffness < 0.02) {
      // A small feature may tell where on that way it belongs.
      std::vector<Candidate> slid;
      for (const Similarity& pose : found.poses) slid.push_back({pose});
      std::ranges::copy(finalists, std::back_inserter(slid));
      finalists = finely_fitted(best_of(roughly_fitted(std::move(slid)), 48));
    }
    const double tied = finalists.front().cost + 0.003;
    std::erase_if(finalists, [&](const Candidate& other) { return other.cost > tied; });
    std::ranges::stable_partition(finalists, &Candidate::is_given);

    const Similarity pose =
        refine_pose(scan_, to_surface(), finalists.front().pose,
                    {40, 2 * finalists.front().cut, 1e-4 * reach(), options_->fits_scale})
            .pose;
    const Agreement agreement = agreement_of(scan_, to_surface(), pose, reach());
    if (agreement.overlap < 0.6) {
      warn(fmt::format(
          "the fit is poor: only {:.0f}% of the mesh lies within {:.3g} of the reference. {}",
          100 * agreement.overlap, pose.scale * reach(),
          options_->fits_scale ? "Is it the same shape?"
                               : "If their sizes or units differ, set `scale=true`"));
    } else if (play().stiffness < 1e-3) {
      warn("the shape can slide or turn on itself, so it hardly fixes the pose");
    } else if (finalists.size() > 1) {
      warn("the shape is symmetric, or nearly so: another pose fits as well as this one");
    }
    const Agreement counted =
        agreement.overlap > 0 ? agreement : agreement_of(marks_, to_surface(), pose, 1e100);
    return {pose, agreement.overlap, pose.scale * counted.residual};
  }

 private:
  /// That of the points that vote. A small scan needs them closer.
  [[nodiscard]] double spacing_for(double area) const {
    const double usual = std::sqrt(area / 1200);
    if (options_->fits_scale) return usual;
    return std::max(std::clamp(std::sqrt(scan_.area / 300), usual / 2, usual),
                    std::sqrt(scan_.area / 5000));
  }

  /// What is nearer counts as lying on the reference.
  [[nodiscard]] double reach() const { return 0.01 * size_; }

  void warn(const std::string& message) const {
    if (options_->warn) options_->warn(message);
  }

  [[nodiscard]] Matcher to_cloud() const {
    return [this](const Point& point, const Point& normal, double reach, Index) {
      const Index nearest = rough_tree_.nearest(point, reach + spacing_ / 2.5);
      if (nearest == no_index || side_ * dot(normal, rough_.normals[nearest]) < 0)
        return PointMatch();
      const double height = dot(point - rough_.points[nearest], rough_.normals[nearest]);
      return PointMatch{std::abs(height), height, rough_.normals[nearest]};
    };
  }

  [[nodiscard]] Matcher to_surface() const {
    return [this](const Point& point, const Point&, double reach, Index hint) {
      const Spot spot = surface_.nearest_within(point, reach, hint);
      if (spot.face == no_index) return PointMatch();
      const auto [a, b, c] =
          corners_of(reference_.triangles()[spot.face], reference_.points().values());
      const Point normal = normalized(cross(b - a, c - a));
      return PointMatch{std::sqrt(spot.squared_distance), dot(point - spot.point, normal), normal,
                        spot.face};
    };
  }

  /// Whether two poses put the scan in about the same place.
  [[nodiscard]] bool are_alike(const Similarity& a, const Similarity& b, double within) const {
    double squares = 0;
    for (const Point& point : marks_.points) squares += squared_norm(a(point) - b(point));
    return squares < static_cast<double>(marks_.size()) * std::pow(a.scale * within, 2);
  }

  /// The least costly, without those that repeat another.
  [[nodiscard]] std::vector<Candidate> distinct(std::vector<Candidate> all,
                                                std::size_t most) const {
    std::ranges::stable_sort(all, {}, &Candidate::cost);
    std::vector<Candidate> kept;
    for (const Candidate& candidate : all) {
      const auto twin = std::ranges::find_if(kept, [&](const Candidate& other) {
        return are_alike(other.pose, candidate.pose, 2 * reach());
      });
      if (twin != kept.end()) {
        twin->is_given = twin->is_given || candidate.is_given;
      } else if (kept.size() < most || candidate.is_given) {
        kept.push_back(candidate);
      }
    }
    return kept;
  }

  /// The same, of those that have a chance.
  [[nodiscard]] std::vector<Candidate> best_of(std::vector<Candidate> all, std::size_t most) const {
    const double least = std::ranges::min(all, {}, &Candidate::cost).cost;
    std::erase_if(all, [&](const Candidate& other) { return other.cost > least + 0.1; });
    return distinct(std::move(all), most);
  }

  [[nodiscard]] std::vector<Candidate> roughly_fitted(std::vector<Candidate> candidates) const {
    const Cloud few = probes_.some(250);
    const auto fit = [&](std::size_t i) {
      Candidate& own = candidates[i];
      own.pose = refine_pose(few, to_cloud(), own.pose,
                             {20, 8 * reach(), 1.5 * reach(), options_->fits_scale})
                     .pose;
      own.cost = agreement_of(probes_, to_cloud(), own.pose, 1.5 * reach()).cost;
    };
    parallel_for(candidates.size(), fit, 1);
    return candidates;
  }

  [[nodiscard]] std::vector<Candidate> finely_fitted(std::vector<Candidate> candidates) const {
    const Cloud some = scan_.some(2000);
    const auto fit = [&](std::size_t i) {
      const PoseFit found = refine_pose(some, to_surface(), candidates[i].pose,
                                        {15, 3 * reach(), 0.2 * reach(), options_->fits_scale});
      candidates[i].pose = found.pose;
      candidates[i].cut = found.cut;
    };
    parallel_for(candidates.size(), fit, 1);
    candidates = distinct(std::move(candidates), 64);
    if (candidates.size() == 1) return candidates;
    const double cut = std::ranges::min(candidates, {}, &Candidate::cut).cut;
    for (Candidate& own : candidates)
      own.cost = agreement_of(scan_, to_surface(), own.pose, cut).cost;
    return distinct(std::move(candidates), 64);
  }

  /// Those for which the scan would have from twice the reference's area down to a seventh.
  [[nodiscard]] std::vector<double> scales() const {
    if (!options_->fits_scale) return {1};
    std::vector<double> all;
    for (int step = -4; step <= 11; ++step)
      all.push_back(std::sqrt(voters_.area / scan_.area) * std::pow(0.915, step));
    return all;
  }

  /// The poses with the most votes, where those that are alike share theirs.
  [[nodiscard]] std::vector<Candidate> elected(const PoseVotes& votes, double scale) const {
    Cloud cloud = scan_.thinned(spacing_ / scale);
    for (Point& normal : cloud.normals) normal = side_ * normal;
    std::vector<PoseVotes::Guess> guesses =
        votes.guesses(cloud, scale, options_->fits_scale ? 100 : 250);
    std::ranges::stable_sort(guesses, std::greater(), &PoseVotes::Guess::votes);
    std::vector<PoseVotes::Guess> parties;
    for (const PoseVotes::Guess& guess : guesses) {
      const auto party = std::ranges::find_if(parties, [&](const PoseVotes::Guess& other) {
        return are_alike(other.pose, guess.pose, 6 * reach());
      });
      (party != parties.end() ? party->votes
                              : parties.emplace_back(PoseVotes::Guess{guess.pose, 0}).votes) +=
          guess.votes;
    }
    std::ranges::stable_sort(parties, std::greater(), &PoseVotes::Guess::votes);
    std::vector<Candidate> candidates;
    for (const PoseVotes::Guess& party : parties | std::views::take(options_->fits_scale ? 16 : 64))
      candidates.push_back({party.pose});
    return candidates;
  }

  std::vector<Candidate> search() {
    const PoseVotes votes(voters_, spacing_, diagonal_of(options_->fits_scale ? voters_ : scan_));
    const auto with_side = [&](double side) {
      side_ = side;
      std::vector<Candidate> all{{.is_given = true}};
      for (const double scale : scales())
        std::ranges::copy(elected(votes, scale), std::back_inserter(all));
      return best_of(roughly_fitted(std::move(all)), 24);
    };
    std::vector<Candidate> upright = with_side(1);
    if (upright.front().cost < 0.15) return upright;
    // One of the two may be inside out.
    std::vector<Candidate> reversed = with_side(-1);
    if (reversed.front().cost < upright.front().cost - 0.05) return reversed;
    side_ = 1;
    return upright;
  }

  const AlignOptions* options_;
  Mesh reference_;
  SurfaceIndex surface_;
  Cloud scan_;
  Cloud marks_;
  double size_;     ///< In the scan's units.
  double spacing_;  ///< In the reference's.
  Cloud rough_;
  PointTree rough_tree_;
  Cloud voters_;
  Cloud probes_ = scan_.thinned(std::sqrt(scan_.area / 1500));
  double side_ = 1;  ///< -1 if the normals of the two are opposed.
};

}  // namespace

Alignment find_alignment(const Mesh& scan, const Mesh& reference, const AlignOptions& options) {
  scan.check_owns(options.selection, "selection");
  Cloud own = cloud_of(scan, cloud_size, options.selection);
  if (own.points.empty())
    throw Error(options.selection ? "the selection holds no face with area"
                                  : "the mesh has no area");
  const Cloud other = cloud_of(reference, cloud_size);
  if (other.points.empty()) throw Error("the reference has no area");
  return Aligner(std::move(own), other, reference, options).run();
}

}  // namespace facetflow::internal
