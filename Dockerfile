# The build needs Node.js for its npm packages. The image does not.
FROM node:22-bookworm-slim AS node

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
COPY --from=node /usr/local /usr/local
WORKDIR /source
COPY . .
# .ci/install runs this line as it stands, and starts its output.
RUN dotnet publish src/Api -c Release -o artifacts/app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
RUN install -d -o "$APP_UID" -g "$APP_UID" -m 700 /data
WORKDIR /app
COPY --from=build /source/artifacts/app .
USER $APP_UID
ENV ASPNETCORE_HTTP_PORTS="" \
    ASPNETCORE_URLS=http://0.0.0.0:5080 \
    Residua__Data=/data \
    Logging__Console__FormatterName=json
VOLUME /data
EXPOSE 5080
# The base image has no curl.
HEALTHCHECK --start-period=60s CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/5080 && printf 'GET /readyz HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["dotnet", "/app/residua.dll"]
CMD ["serve"]
