"""Software reliability growth models: fit, compare, forecast, and check published papers."""

from srgmlab.criteria.catalogue import list_criteria
from srgmlab.data.datasets import list_datasets, load_dataset
from srgmlab.data.failure_data import FailureData
from srgmlab.data.reader import read_data
from srgmlab.errors import DataError, FitError, LedgerError, ModelError, SrgmlabError
from srgmlab.ledger.ledger import Ledger, list_papers
from srgmlab.models.model import Model
from srgmlab.models.registry import get_model, list_models
from srgmlab.plots.curves import plot_band, plot_data, plot_fits, plot_residuals
from srgmlab.ranking.methods import rank
from srgmlab.ranking.table import Ranking
from srgmlab.results.comparison import Comparison, compare
from srgmlab.results.fit import Fit, evaluate, fit

__all__ = [
    "Comparison",
    "DataError",
    "FailureData",
    "Fit",
    "FitError",
    "Ledger",
    "LedgerError",
    "Model",
    "ModelError",
    "Ranking",
    "SrgmlabError",
    "compare",
    "evaluate",
    "fit",
    "get_model",
    "list_criteria",
    "list_datasets",
    "list_models",
    "list_papers",
    "load_dataset",
    "plot_band",
    "plot_data",
    "plot_fits",
    "plot_residuals",
    "rank",
    "read_data",
]
