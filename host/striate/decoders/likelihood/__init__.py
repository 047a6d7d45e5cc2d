"""The default decoder: whiten the EEG, and weigh each target's modelled response against it."""

from striate.decoders.likelihood.adaptation import Adapter
from striate.decoders.likelihood.confidence import Outlook
from striate.decoders.likelihood.fitting import outlook, train_likelihood

__all__ = ["Adapter", "Outlook", "outlook", "train_likelihood"]
