"""The parts that the estimators are built from, for building others.

The tutorial "An estimator of your own" shows them at work.
"""

from recsurv.hazard.arrays import backfitting, hazard_pilot, marginal_integration
from recsurv.theory.fitted_law import CensoringLaw, censoring_law
from recsurv.theory.empirical_likelihood import likelihood_interval, likelihood_ratio
from recsurv.theory.paper_variance import paper_covariance

__all__ = [
    "CensoringLaw",
    "backfitting",
    "censoring_law",
    "hazard_pilot",
    "likelihood_interval",
    "likelihood_ratio",
    "marginal_integration",
    "paper_covariance",
]
