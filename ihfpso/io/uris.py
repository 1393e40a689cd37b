"""URIs as people type them: with spaces, Chinese, # and ?, and passwords that hold anything."""

import os
import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from ihfpso.errors import InputError

_SCHEME = re.compile(r"([a-zA-Z][\w+.-]+)://(.*)", re.DOTALL)
_QUERY = re.compile(r"\?[\w.-]+=")
_HOST = r"[\w.-]+(?::\d+)?"
_PUBLIC_OPTIONS = ("scheme", "region", "endpoint_override", "allow_bucket_creation")


class Uri(NamedTuple):
    scheme: str
    login: str  # "user:password", or empty
    location: str  # host and path
    query: str

    @classmethod
    def parse(cls, text: str) -> "Uri | None":
        # pathlib turns s3://bucket into s3:/bucket, which is no local folder.
        match = _SCHEME.fullmatch(re.sub(r"^(s3|gs|gcs|hdfs|abfss?):/(?!/)", r"\1://", text))
        if match is None:
            return None
        scheme, rest = match[1].lower(), match[2]
        if scheme == "file":
            return cls(scheme, "", rest.removeprefix("localhost"), "")
        login, rest = _split_login(rest, has_ports=scheme not in ("s3", "gs", "gcs"))
        mark = _QUERY.search(rest)
        return (
            cls(scheme, login, rest[: mark.start()], rest[mark.start() + 1 :])
            if mark
            else cls(scheme, login, rest, "")
        )

    @property
    def label(self) -> str:
        """What messages and stored files may show."""
        return f"{self.scheme}://{self.location}"

    def local_path(self) -> str:
        path = self.location if os.path.exists(self.location) else unquote(self.location)
        return path[1:] if re.match("/[A-Za-z]:[/\\\\]", path) else path  # file:///C:/shop.csv

    def encoded(self) -> str:
        """In the strict form that PyArrow takes. Escapes that are there already stay."""
        parts = [_escaped(part, "") for part in self.login.split(":", 1)]
        login = f"{':'.join(parts)}@" if self.login else ""
        query = f"?{_escaped(self.query, '=&:/')}" if self.query else ""
        return f"{self.scheme}://{login}{_escaped(self.location, '/:')}{query}"

    def hiding_secrets(self, text: str) -> str:
        """Another library's message, without whatever it repeats of the credentials."""
        options = [option.partition("=") for option in self.query.split("&")]
        secrets = [value for name, _, value in options if name not in _PUBLIC_OPTIONS]
        secrets += self.login.split(":", 1)
        text = text.replace(self.encoded(), self.label)
        forms = {form for word in secrets for form in (word, unquote(word), _escaped(word, ""))}
        for form in sorted(filter(None, forms), key=len, reverse=True):
            text = re.sub(rf"(?<![A-Za-z]){re.escape(form)}(?![A-Za-z])", "***", text)
        return text


def _escaped(text: str, safe: str) -> str:
    return quote(re.sub("%(?![0-9A-Fa-f]{2})", "%25", text), safe=f"%{safe}")


def _split_login(rest: str, has_ports: bool) -> tuple[str, str]:
    """A password may hold any sign, so the login ends at the @ that a host follows."""
    authority = re.split("[/?]", rest)[0]
    if ":" not in authority:
        return (
            ("", rest)
            if "@" not in authority
            else (authority.rpartition("@")[0], rest[authority.rfind("@") + 1 :])
        )
    ends = [match.start() for match in re.finditer(rf"@(?={_HOST}(?:/|{_QUERY.pattern}|$))", rest)]
    is_host = has_ports and re.fullmatch(_HOST, authority)
    if len(ends) > 1 or (ends and is_host):
        raise InputError(
            "a URI has an @ in its password or its path, which is unclear: write it as %40"
        )
    if is_host:
        return "", rest
    end = ends[0] if ends else rest.rfind("@")
    return rest[: max(end, 0)], rest[end + 1 :]


def without_credentials(text: str) -> str:
    """Any text, such as a complaint about a command line, without the logins of its URIs."""
    text = re.sub(r"\b([a-zA-Z][\w+.-]+:/+)[^\s/:@]*:[^\n]*@", r"\1", text)
    return re.sub(r"(://[^\s?]*)\?[\w.-]+=[^\s'\")]*", r"\1", text)
