"""Forms built from the declaration of an `Inputs` model."""

from hydrodesk.ui.forms.form import Form
from hydrodesk.ui.forms.options import FormContext

__all__ = ["Form", "FormContext"]
