#include "facetflow/nodes/align/closest_points.h"

#include <numbers>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/median.h"

namespace facetflow::internal {
namespace {

/// A small move: a turn times the radius, a shift, and a growth times the radius.
using Step = Eigen::Matrix<double, 7, 1>;

struct NormalEquations {
  Eigen::Matrix<double, 7, 7> left = Eigen::Matrix<double, 7, 7>::Zero();
  Step right = Step::Zero();
  double weight = 0;
};

Matrix3 rotation_by(const Point& turn) {
  const Point axis = normalized(turn);
  const double angle = norm(turn);
  Matrix3 rotation;
  for (Point& v : rotation.columns)
    v += std::sin(angle) * cross(axis, v) + (1 - std::cos(angle)) * cross(axis, cross(axis, v));
  return rotation;
}

/// A scan in a pose, with its matches.
class PlacedScan {
 public:
  PlacedScan(const Cloud& scan, const Matcher& matcher, const Similarity& start)
      : pose(start), matches(scan.size()), scan_(&scan), matcher_(&matcher) {
    const auto count = static_cast<double>(scan.size());
    Point center = scan.points.front();
    for (const Point& point : scan.points) center += (point - scan.points.front()) / count;
    for (const Point& point : scan.points) radius += squared_norm(point - center) / count;
    radius = radius > 0 ? std::sqrt(radius) : 1;
    pose = {center, start(center), start.rotation, start.scale};
  }

  void match(double cut) {
    parallel_chunks(matches.size(), 512, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        matches[i] = (*matcher_)(pose(scan_->points[i]), pose.rotation * scan_->normals[i],
                                 pose.scale * cut, matches[i].hint);
        matches[i].distance /= pose.scale;
        matches[i].height /= pose.scale;
      }
    });
  }

  [[nodiscard]] NormalEquations equations(double cut) const {
    NormalEquations sums;
    for (std::size_t i = 0; i < matches.size(); ++i) {
      const PointMatch& match = matches[i];
      if (!(match.distance < cut)) continue;
      const double weight = std::pow(1 - std::pow(match.distance / cut, 2), 2);
      const Point arm = pose.rotation * (scan_->points[i] - pose.from) / radius;
      const Point turn = cross(arm, match.normal);
      Step row;
      row << turn.x, turn.y, turn.z, match.normal.x, match.normal.y, match.normal.z,
          dot(arm, match.normal) - match.height / radius;
      sums.left.noalias() += weight * row * row.transpose();
      sums.right -= weight * match.height * row;
      sums.weight += weight;
    }
    return sums;
  }

  /// The pose after a screw motion, and a growth.
  [[nodiscard]] Similarity after(const Step& step) const {
    const Point turn = Point{step[0], step[1], step[2]} / radius;
    const Point shift{step[3], step[4], step[5]};
    const double angle = norm(turn);
    const Point across = cross(normalized(turn), shift);
    const Point bend = angle > 1e-6
                           ? (1 - std::cos(angle)) / angle * across +
                                 (1 - std::sin(angle) / angle) * cross(normalized(turn), across)
                           : Point{};
    return {pose.from, pose.to + pose.scale * (shift + bend), rotation_by(turn) * pose.rotation,
            pose.scale * std::exp(std::clamp(step[6] / radius, -0.1, 0.1))};
  }

  Similarity pose;  ///< From the scan's centre.
  double radius = 0;
  std::vector<PointMatch> matches;

 private:
  const Cloud* scan_;
  const Matcher* matcher_;
};

}  // namespace

PoseFit refine_pose(const Cloud& scan, const Matcher& matcher, const Similarity& start,
                    const Refining& options) {
  // Tukey's constant, for the standard deviation that a median of distances stands for.
  constexpr double cut_in_medians = 4.685 * 1.4826;
  PlacedScan placed(scan, matcher, start);
  double cut = options.first_cut;
  for (int round = 0; round < options.rounds; ++round) {
    placed.match(cut);
    NormalEquations sums = placed.equations(cut);
    if (!(sums.weight > 0)) break;
    if (!options.fits_scale) {
      sums.left.row(6).setZero();
      sums.left.col(6).setZero();
      sums.right[6] = 0;
    }
    sums.left.diagonal().array() += 1e-5 * sums.weight;  // What is free to slide stays put.
    const Step step = sums.left.ldlt().solve(sums.right);
    placed.pose = placed.after(step);

    std::vector<double> distances;
    for (const PointMatch& match : placed.matches) {
      if (match.distance < cut) distances.push_back(match.distance);
    }
    const double before = cut;
    // Shrinking slowly, it does not leave behind the few faces that are still on their way.
    cut = std::min(cut, std::max({cut_in_medians * median_of(distances), 0.6 * cut, 3 * step.norm(),
                                  options.least_cut}));
    if (step.norm() < 1e-3 * cut && cut > 0.95 * before) break;
  }
  return {placed.pose, cut};
}

Agreement agreement_of(const Cloud& scan, const Matcher& matcher, const Similarity& pose,
                       double cut) {
  PlacedScan placed(scan, matcher, pose);
  placed.match(cut);
  double near = 0;
  double squares = 0;
  for (const PointMatch& match : placed.matches) {
    if (!(match.distance < cut)) continue;
    ++near;
    squares += match.distance * match.distance;
  }
  const auto count = static_cast<double>(scan.size());
  return {(squares / cut / cut + count - near) / count, near / count,
          std::sqrt(squares / std::max(near, 1.0))};
}

Play play_of(const Cloud& scan, const Matcher& matcher, const Similarity& pose, double cut) {
  constexpr int steps = 12;  // To either side.
  PlacedScan placed(scan, matcher, pose);
  placed.match(cut);
  const NormalEquations sums = placed.equations(cut);
  if (!(sums.weight > 0)) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, 6, 6>> ways(
      sums.left.topLeftCorner<6, 6>() / sums.weight);
  Step way = Step::Zero();
  way.head<6>() = ways.eigenvectors().col(0);
  const double half_turn = std::numbers::pi * placed.radius / std::max(way.head<3>().norm(), 0.5);
  Play play{ways.eigenvalues()[0]};
  for (int step = 1 - steps; step <= steps; ++step) {
    if (step != 0) play.poses.push_back(placed.after(half_turn * step / steps * way));
  }
  return play;
}

}  // namespace facetflow::internal
