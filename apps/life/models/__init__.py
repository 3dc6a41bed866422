from apps.life.models.life_models import LifeModel
from apps.life.models.samples import LifeSample

__all__ = ["LifeModel", "LifeSample"]
