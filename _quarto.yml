# Paths start in nbs/. tools/site.py writes the .md pages, and copies this file and
# tools/theme beside them.
project:
  type: website
  output-dir: _site

bibliography: references.bib
csl: references.csl

format:
  html:
    theme: litera
    css: site.css
    template-partials: [title-block.html]
    toc: true
    link-citations: true
    # Parsing the HTML of every pandas table would take longer than the rest of a page.
    html-table-processing: none
    html-math-method:
      method: katex
      url: https://cdn.jsdelivr.net/npm/katex@0.16.22/dist/
    grid:
      sidebar-width: 270px
      body-width: 860px
      margin-width: 210px

website:
  title: recsurv
  description: Recurrent events with death, in Python
  page-navigation: true
  navbar:
    search: true
    left:
      - { text: Start, href: index.ipynb }
      - { text: Tutorials, href: tutorials.md }
      - { text: Guides, href: guides.md }
      - { text: Methods, href: methods.md }
      - { text: Evidence, href: evidence.md }
      - { text: Reference, href: reference/index.md }
  page-footer:
    center:
      - { text: Inside the package, href: inside.md }
  # Every notebook has one line here. Those of the last sidebar stay out of the search.
  sidebar:
    - id: start
      title: Start
      style: docked
      collapse-level: 1
      contents:
        - text: Home
          href: index.ipynb
        - tutorials/five_minutes.ipynb
        - tutorials/why_death_matters.ipynb
        - guide/which_method.ipynb
    - id: tutorials
      title: Tutorials
      subtitle: Each does one job from start to finish, in a notebook that you can download and run.
      contents:
        - text: Overview
          href: tutorials.md
        - tutorials/reading_data.ipynb
        - tutorials/comparing_treatments.ipynb
        - tutorials/reporting.ipynb
        - tutorials/covariates.ipynb
        - tutorials/hazards.ipynb
        - tutorials/planning.ipynb
        - tutorials/own_estimator.ipynb
    - id: guides
      title: Guides
      subtitle: Pages for looking things up.
      contents:
        - text: Overview
          href: guides.md
        - guide/files.ipynb
        - guide/from_r.ipynb
        - guide/upgrading.ipynb
        - guide/references.ipynb
        - guide/contributing.ipynb
    - id: methods
      title: Methods
      subtitle: Each method is derived beside the code that computes it and the checks that test it.
      contents:
        - text: Overview
          href: methods.md
        - guide/notation.ipynb
        - guide/papers.ipynb
        - guide/differences.ipynb
        - section: The mean function
          contents:
            - mean/estimator.ipynb
            - sample/risk_sets.ipynb
            - mean/variance.ipynb
            - mean/curves.ipynb
            - outcomes/mean_function.ipynb
            - outcomes/curve_fit.ipynb
        - section: Bands and regions
          contents:
            - likelihood/statistic.ipynb
            - mean/band_interval.ipynb
            - mean/band.ipynb
            - mean/region.ipynb
            - likelihood/layout.ipynb
            - likelihood/supremum.ipynb
            - likelihood/plain_search.ipynb
            - likelihood/floor.ipynb
            - likelihood/inversion.ipynb
            - likelihood/joint.ipynb
        - section: Comparing groups
          contents:
            - comparison/result.ipynb
            - comparison/common_time.ipynb
            - comparison/logrank.ipynb
            - comparison/area.ipynb
            - comparison/difference_bootstrap.ipynb
            - comparison/difference_band.ipynb
        - section: Survival and other outcomes
          contents:
            - outcomes/event_table.ipynb
            - data/views.ipynb
            - outcomes/survival.ipynb
            - comparison/survival.ipynb
            - outcomes/while_alive.ipynb
        - section: Samples and inference
          contents:
            - sample/sample.ipynb
            - sample/weights.ipynb
            - sample/groups.ipynb
            - sample/balance.ipynb
            - inference/variance.ipynb
            - inference/intervals.ipynb
            - inference/resampling.ipynb
            - inference/jackknife.ipynb
            - inference/multipliers.ipynb
        - section: Censoring weights
          contents:
            - sample/censoring.ipynb
            - sample/cox.ipynb
            - sample/rescaled.ipynb
            - sample/exposure.ipynb
            - inference/lemma.ipynb
        - section: Regression
          contents:
            - regression/parametric.ipynb
            - regression/families.ipynb
            - regression/measure.ipynb
            - regression/proportional.ipynb
            - regression/checks.ipynb
            - regression/baseline.ipynb
            - regression/scores.ipynb
            - regression/efron.ipynb
            - regression/changing.ipynb
            - regression/accelerated.ipynb
            - regression/clocks.ipynb
            - regression/validation.ipynb
            - regression/calibration.ipynb
            - regression/predictions.ipynb
        - section: The single index
          contents:
            - regression/index/single_index.ipynb
            - regression/index/directions.ipynb
            - regression/index/increments.ipynb
            - regression/index/spline_link.ipynb
            - regression/index/increments_errors.ipynb
            - regression/index/least_squares.ipynb
            - regression/index/kernel_link.ipynb
            - regression/index/least_squares_errors.ipynb
            - regression/index/link_errors.ipynb
            - regression/index/fitted_index.ipynb
        - section: Kernel hazards
          contents:
            - hazard/estimator.ipynb
            - hazard/terms.ipynb
            - hazard/axes.ipynb
            - hazard/scales.ipynb
            - hazard/binning.ipynb
            - hazard/exposure.ipynb
            - hazard/pilot.ipynb
            - hazard/integration.ipynb
            - hazard/backfitting.ipynb
            - hazard/bandwidths.ipynb
            - hazard/intervals.ipynb
            - hazard/significance.ipynb
            - hazard/misfit.ipynb
            - hazard/structure.ipynb
            - hazard/components.ipynb
            - hazard/prediction.ipynb
            - hazard/arrays.ipynb
        - section: Parts to build on
          contents:
            - theory/censoring_distribution.ipynb
            - theory/paper_variance.ipynb
            - theory/empirical_likelihood.ipynb
        - section: Simulation
          contents:
            - simulation/scenario.ipynb
            - simulation/runner.ipynb
    - id: evidence
      title: Evidence
      subtitle: How well the methods work, by simulation, and how fast. These notebooks run in a copy of the repository, which holds their stored results.
      contents:
        - text: Overview
          href: evidence.md
        - evidence/benchmarks.ipynb
        - section: Means and bands
          contents:
            - evidence/band_coverage.ipynb
            - evidence/mean_comparison.ipynb
            - evidence/small_arms.ipynb
            - evidence/random_designs.ipynb
            - evidence/mean_options.ipynb
            - evidence/adjustment.ipynb
            - evidence/episodes.ipynb
            - evidence/el_table1.ipynb
            - evidence/band_interval.ipynb
            - evidence/el_limits.ipynb
            - evidence/el_shape.ipynb
        - section: Regression
          contents:
            - evidence/regression_coverage.ipynb
            - evidence/regression_small_samples.ipynb
            - evidence/regression_checks.ipynb
            - evidence/dependent_censoring.ipynb
            - evidence/lemma.ipynb
        - section: The single index
          contents:
            - evidence/index_coverage.ipynb
            - evidence/index_small_samples.ipynb
            - evidence/index_efficiency.ipynb
            - evidence/index_pays.ipynb
            - evidence/index_paper.ipynb
            - evidence/index_bounds.ipynb
            - evidence/index_errors.ipynb
            - evidence/index_propositions.ipynb
        - section: Kernel hazards
          contents:
            - evidence/hazard_comparison.ipynb
            - evidence/hazard_real_shapes.ipynb
            - evidence/hazard_coverage.ipynb
            - evidence/hazard_inference.ipynb
            - evidence/hazard_theory.ipynb
    - id: reference
      title: Reference
      contents:
        - reference/index.md
    - id: inside
      title: Inside the package
      subtitle: The source of the parts that hold no statistics. Users need none of it.
      contents:
        - text: Overview
          href: inside.md
        - section: Data
          contents:
            - data/histories.ipynb
            - data/timelines.ipynb
            - data/counts.ipynb
            - data/rows.ipynb
            - data/spells.ipynb
            - data/to_spells.ipynb
            - data/subjects.ipynb
            - data/levels.ipynb
            - data/cells.ipynb
            - data/rounding.ipynb
            - data/formulas.ipynb
            - datasets/bundled.ipynb
        - section: The reader
          contents:
            - files/reading.ipynb
            - files/reading_spells.ipynb
            - files/checking.ipynb
            - files/tables.ipynb
            - files/options.ipynb
            - files/sources.ipynb
            - files/records.ipynb
            - files/text.ipynb
            - files/workbooks.ipynb
            - files/statistical.ipynb
            - files/values.ipynb
            - files/ids.ipynb
            - files/dates.ipynb
            - files/times.ipynb
            - files/outcomes.ipynb
            - files/covariates.ipynb
            - files/layouts.ipynb
            - files/subject_tables.ipynb
            - files/follow_up.ipynb
            - files/episodes.ipynb
            - files/likely_mistakes.ipynb
        - section: Results
          contents:
            - mean/tables.ipynb
            - regression/inputs.ipynb
            - regression/special_terms.ipynb
            - regression/coefficients.ipynb
            - regression/model.ipynb
            - hazard/tallies.ipynb
            - hazard/rows.ipynb
            - hazard/fitting.ipynb
            - hazard/fits.ipynb
            - hazard/result.ipynb
            - hazard/figures.ipynb
        - section: Plots
          contents:
            - plots/style.ipynb
            - plots/histories.ipynb
            - plots/mean.ipynb
            - plots/risk_table.ipynb
            - plots/regions.ipynb
            - plots/regression.ipynb
            - plots/link.ipynb
            - plots/hazard.ipynb
            - plots/studies.ipynb
        - section: The command
          contents:
            - cli/main.ipynb
            - cli/options.ipynb
            - cli/output.ipynb
            - cli/report.ipynb
            - cli/mean.ipynb
            - cli/regress.ipynb
            - cli/hazard.ipynb
        - section: The report
          contents:
            - reporting/report.ipynb
            - reporting/analysis.ipynb
            - reporting/sections.ipynb
            - reporting/methods.ipynb
            - reporting/page.ipynb
            - reporting/writing.ipynb
        - section: Core
          contents:
            - core/interface.ipynb
            - core/errors.ipynb
            - core/limits.ipynb
            - core/results.ipynb
            - core/labels.ipynb
            - core/streams.ipynb
            - core/parallel.ipynb
            - core/compilation.ipynb
            - core/kernels.ipynb
            - core/arrays.ipynb
            - core/old_paths.ipynb
        - section: Studies and their designs
          contents:
            - simulation/study.ipynb
            - simulation/journal.ipynb
            - evidence/stored.ipynb
            - evidence/truth.ipynb
            - evidence/timings.ipynb
            - evidence/coverage.ipynb
            - evidence/designs_at_random.ipynb
            - evidence/judging_arms.ipynb
            - evidence/regression_designs.ipynb
            - evidence/index_designs.ipynb
            - evidence/hazard_designs.ipynb
            - evidence/hazard_shapes.ipynb
