# docker build -t picket:0.1.0 .
FROM maven:3-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn -B -q -Dmaven.test.skip=true -pl packaging -am package \
    && mkdir /opt/picket \
    && tar -xzf packaging/target/picket-*.tar.gz --strip-components=1 -C /opt/picket

FROM eclipse-temurin:17-jre
COPY --from=build /opt/picket /opt/picket
# The first run makes the class archive, which the user below could not write.
RUN ln -s /opt/picket/bin/picket /usr/local/bin/picket \
    && picket --version \
    && groupadd --gid 10001 picket \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/picket picket \
    && install -d -o picket -g picket /var/lib/picket
USER 10001:10001
WORKDIR /var/lib/picket
VOLUME /var/lib/picket
EXPOSE 26379
ENTRYPOINT ["picket"]
CMD ["/etc/picket/sentinel.conf"]
