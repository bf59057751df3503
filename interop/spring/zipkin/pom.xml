<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>tarmac</groupId>
    <artifactId>interop</artifactId>
    <version>1</version>
    <relativePath>../..</relativePath>
  </parent>

  <artifactId>zipkin</artifactId>
  <packaging>pom</packaging>
  <description>Copies Zipkin's ready-made server to target/zipkin.jar</description>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>copy</goal>
            </goals>
            <configuration>
              <artifactItems>
                <artifactItem>
                  <groupId>io.zipkin</groupId>
                  <artifactId>zipkin-server</artifactId>
                  <version>3.5.1</version>
                  <classifier>exec</classifier>
                  <outputDirectory>${project.build.directory}</outputDirectory>
                  <destFileName>zipkin.jar</destFileName>
                </artifactItem>
              </artifactItems>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
