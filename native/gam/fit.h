// gam and autoSpline: from a table and a model to everything that a fit reports.
#pragma once

#include "gam/gaussian.h"

namespace splines::gam {

struct GamOptions {
  std::vector<std::string> names;  // Of the table's columns.
  size_t y = 0;
  std::optional<size_t> weights;
  std::optional<size_t> offset;
  bool omitMissing = false;
  std::vector<Term> terms;
  Family family = Family::kGaussian;
  std::optional<double> shape;  // A quantile's tau, or a given theta.
  Selection selection;          // Its lambdas are taken from the terms.
  NoiseOptions noise;
  bool gentle = false;  // Whether few rows are kept from a rough curve.
};

struct TermReport {
  TermSummary summary;
  // For each margin, how many distinct values it has, or SIZE_MAX for very many.
  std::vector<size_t> distinct;
  std::vector<double> loneLevels;  // Those with one row.
};

// A model with its coefficients, as they are saved: see unpadded().
struct FittedModel {
  Model model;  // Each term has its lambdas.
  std::vector<double> coefficients;
  std::vector<TermReport> terms;
  double df = 0;
};

struct GamResult {
  FittedModel mean;
  Posterior posterior;
  std::optional<FittedModel> logVariance;
  size_t rows = 0;
  size_t missing = 0;
  double deviance = 0;
  double nullDeviance = 0;
  double pearson = 0;
  double dispersion = 1;
  double minusTwoLogLikelihood = 0;
  double rho = 0;
  double shape = 0;   // theta, or Student's degrees of freedom.
  double spread = 0;  // Student's sigma.
  size_t passes = 0;
  bool converged = true;
  bool separated = false;
  bool hasShares = false;  // Whether any row of a binomial has several trials.
};

GamResult fitGam(const GamOptions& options, Table& table, const Context& context);

}  // namespace splines::gam
