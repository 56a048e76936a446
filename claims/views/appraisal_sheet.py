"""Where staff upload an appraisal sheet."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext_lazy as _

from claims.forms.appraisal_sheet import AppraisalSheetForm
from claims.services.appraisal_sheet.upload import kind
from office.access import allow
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.models import Upload
from policies.services.declarations.open_lines import crop_lines
from policies.views.uploads import receive, template_url


@allow(*kind.roles)
def upload_appraisals(request: HttpRequest) -> HttpResponseBase:
    lines, earlier = crop_lines(), Upload.objects.filter(kind=kind.code)
    return form_page(
        request,
        AppraisalSheetForm,
        lambda data: receive(request, kind.code, data["line"], None, data["file"]),
        title=_("Upload appraisals"),
        intro=_(
            "One row for each loss on a parcel. By uploading it you vouch for its notices. "
            "You will see what it holds before anything is saved."
        ),
        submit=_("Check the sheet"),
        back="office:home",
        template="policies/colectivo_sheet/start.html",
        context={
            "templates": [(line, template_url(kind.code, line)) for line in lines],
            "earlier": earlier.defer("problems", "summary").order_by("-pk")[:5],
        },
        lines=lines,
    )


urlpatterns = [path("hoja-de-tasaciones/", upload_appraisals, name="upload_appraisals")]
menu = [MenuItem(_("Upload appraisals"), "claims:upload_appraisals", Group.CLAIMS, "upload", 60)]
