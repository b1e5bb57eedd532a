"""The proxies that the environment names, as in `http_proxy`."""

import ipaddress
import urllib.request

import httpx


def http_client(url: str) -> httpx.Client:
    """No proxy can reach this machine's loopback for us, and it would be shown the token."""
    if _is_loopback(httpx.URL(url).host):
        return httpx.Client(transport=httpx.HTTPTransport())  # with a transport given, httpx takes no proxy
    return httpx.Client()


def proxy_advice(url: str) -> str:
    """A sentence for an error's message, if the environment sends this address through a proxy."""
    address, proxies = httpx.URL(url), urllib.request.getproxies()
    proxy = proxies.get(address.scheme) or proxies.get("all")
    if not proxy or _is_loopback(address.host) or urllib.request.proxy_bypass(address.netloc.decode()):
        return ""
    without_password = proxy.rpartition("@")[2]
    return f" The environment names the proxy {without_password}. If it is in the way, add {address.host} to no_proxy."


def _is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified
