"""The victims: DAB and DVB-T2 transmitters and receivers, and the link that counts errors.

Use them through `campaigns`; nothing here is part of the supported API.
"""

__all__: list[str] = []
