"""Admit an IDD file by its header, and answer it with an ADT response.

IDD is the format in which the Code's agents exchange files. `layouts/idd.py` reads and writes it.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from django.conf import settings

from midp.access.models import User
from midp.common.findings import Finding, Refused
from midp.reading.formats.decoding import decode, opening
from midp.submissions.intake import idd_sequence
from midp.submissions.layouts import idd
from midp.submissions.models import IddExchange, ResponseCode, Submission

SAA = ("SA", "UKDC")  # Its role code and participant id in an IDD header.
FINDINGS_KEPT = 100  # The most that are stored with one exchange.
NAME_LENGTH = 14  # The most of a file's name that a response gives.

# Any other error is a fault in the body.
_CODES = {
    "idd_bad_header": ResponseCode.BAD_HEADER,
    "idd_wrong_sender": ResponseCode.BAD_HEADER,
    "idd_wrong_recipient": ResponseCode.WRONG_RECIPIENT,
    "idd_unexpected_sequence": ResponseCode.UNEXPECTED_SEQUENCE,
    "idd_bad_footer": ResponseCode.BAD_FOOTER,
    "idd_wrong_count": ResponseCode.WRONG_COUNT,
    "idd_wrong_checksum": ResponseCode.WRONG_CHECKSUM,
}


class RefusedWithResponse(Refused):
    """An IDD file was refused. None of its values is stored, but the exchange is."""

    def __init__(self, findings: Iterable[Finding], exchange: IddExchange) -> None:
        super().__init__(findings)
        self.exchange = exchange


def header_from(provider: str, now: datetime, number: int) -> idd.IddHeader:
    """Return the header of an operational file from a provider to the SAA."""
    sender = (settings.IDD_ROLE, provider)
    return idd.IddHeader(
        idd.FILE_TYPE, "D", idd.timestamp(now), *sender, *SAA, number, idd.OPERATIONAL
    )


@dataclass(frozen=True)
class IncomingIddFile:
    """An IDD file as it arrived. Call `admit` and `answer` under the ledger."""

    text: str
    file_name: str
    sha256: str
    sent_by: User

    @classmethod
    def recognise(cls, content: bytes, file_name: str, sha256: str, sent_by: User) -> Self | None:
        """Return the content as an IDD file, or None if it is not one or cannot be decoded."""
        with suppress(Refused):
            if idd.is_idd(opening(content)):
                return cls(decode(content), file_name, sha256, sent_by)
        return None

    @property
    def provider(self) -> str:
        return self.sent_by.organisation_id

    def received_before(self) -> IddExchange | None:
        """Return the exchange in which these same bytes were accepted from the provider, if any."""
        return IddExchange.objects.filter(
            provider=self.provider, sha256=self.sha256, code=ResponseCode.RECEIVED
        ).first()

    def admit(self, findings: list[Finding]) -> None:
        """Raise Refused if the header's flow, sender, recipient or sequence number is wrong.

        A file is also refused if `findings` show that only some of its days were read.
        """
        head = idd.header(self.text)
        idd.check_flow(head)
        for party, given, expected in (
            ("sender", (head.from_role, head.from_id), (settings.IDD_ROLE, self.provider)),
            ("recipient", (head.to_role, head.to_id), SAA),
        ):
            if given != expected:
                given_text, expected_text = "|".join(given), "|".join(expected)
                raise Refused.because(
                    f"idd_wrong_{party}",
                    f"The header's {party} is {given_text}, but in a file from your account it "
                    f"must be {expected_text}. Correct the header.",
                    line=1,
                    given=given_text,
                    expected=expected_text,
                )
        idd_sequence.check(self.provider, head.sequence, self.sha256)
        if any(finding.code == "other_dates" for finding in findings):
            message = "An IDD file is taken whole. Send it again without choosing a date."
            raise Refused.because("idd_part_of_file", message)

    def answer(
        self,
        now: datetime,
        findings: list[Finding],
        submission: Submission | None = None,
        *,
        duplicate: bool = False,
    ) -> IddExchange:
        """Write the response that these findings call for, and store it as an exchange."""
        findings = sorted(findings, key=lambda finding: not finding.is_error)
        code, detail = (ResponseCode.DUPLICATE, "") if duplicate else _response_code(findings)
        try:
            head = idd.header(self.text)
            number = head.sequence
        except Refused:
            head, number = header_from(self.provider, now, 0), None
        reply = head._replace(
            message_role="R",
            from_role=head.to_role,
            from_id=head.to_id,
            to_role=head.from_role,
            to_id=head.from_id,
        )
        stamp = idd.timestamp(now)
        response = idd.write(
            reply, [("ADT", stamp, stamp, self.file_name[:NAME_LENGTH], code.value, detail)]
        )
        return IddExchange.objects.create(
            provider_id=self.provider,
            sent_by=self.sent_by,
            file_name=self.file_name,
            sha256=self.sha256,
            received_at=now,
            sequence=number,
            test=head.is_test,
            code=code,
            response=response.decode(),
            findings=[finding.as_json() for finding in findings[:FINDINGS_KEPT]],
            submission=submission,
        )


def _response_code(errors_first: list[Finding]) -> tuple[ResponseCode, str]:
    """Return the response code for the first error, and the detail that goes with it.

    The detail is the line of a fault in the body (or else its code), or the number that was
    expected.
    """
    if not errors_first or not errors_first[0].is_error:
        return ResponseCode.RECEIVED, ""
    fault = errors_first[0]
    code = _CODES.get(fault.code, ResponseCode.BAD_BODY)
    if code is ResponseCode.BAD_BODY:
        return code, str(fault.line or fault.code)
    expected = fault.expected or ""
    return code, expected if expected.isdigit() else ""
